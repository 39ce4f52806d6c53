import { UsageError } from '../../common/errors.ts';
import type { Host } from '../../utilities/host.ts';
import { isInRange, isRange } from '../../common/versions.ts';
import { installationOf } from './installation.ts';

/** Whether the host's shadow is within a semver range. */
export async function satisfies(host: Host, range: string): Promise<boolean> {
  if (!isRange(range)) {
    throw new UsageError(`${JSON.stringify(range)} is not a version range such as '>=4.18.0'.`);
  }
  const { version } = await installationOf(host);
  if (version === null) {
    throw new UsageError(
      `No package manager on ${host.name} knows shadow's version. Write it in /etc/shadow-test/shadow-version.`,
    );
  }
  return isInRange(version, range);
}
