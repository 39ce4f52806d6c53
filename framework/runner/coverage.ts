import type { SourceBuild } from '../source/build.ts';
import type { FileCounts } from '../source/coverage/gcov.ts';
import type { RunEvent } from '../reports/record.ts';
import { messageOf } from '../common/errors.ts';

/** Writes one report of all distros' counts, once the workers have let their containers go. A failure is an event. */
export async function reportCoverage(
  builds: ReadonlyMap<string, SourceBuild>,
  artifactsDir: string,
  onEvent: (event: RunEvent) => void,
): Promise<void> {
  const all = [...builds.keys()].join(', ') || 'coverage';
  try {
    const { removeCoverage, writeCoverage } = await import('../reports/coverage/write.ts');
    removeCoverage(artifactsDir);
    const counts: FileCounts[] = [];
    for (const [distro, build] of builds) {
      const { counts: own, lost } = await build.coverage();
      counts.push(...own);
      const text = `Coverage is too low: ${lost} of the containers broke before their counts could be read.`;
      if (lost > 0) onEvent({ type: 'notice', distro, text });
    }
    if (counts.length > 0)
      onEvent({ type: 'notice', distro: all, text: writeCoverage(artifactsDir, counts) });
  } catch (error) {
    onEvent({ type: 'error', distro: all, text: `No coverage report: ${messageOf(error)}` });
  }
}
