import { type HashMethod, parsePassword } from '../../accounts/password.ts';
import { UsageError } from '../../common/errors.ts';
import { CommandError } from '../../transport/command-error.ts';
import { loadScript } from '../../common/script.ts';
import type { Host } from '../../utilities/host.ts';

const NO_TOOL = 127;

/** Why a host cannot compute any hash. */
export const NO_CRYPT: string = 'the host has neither perl nor mkpasswd to compute a hash with';

/** The cheapest valid setting of each method. */
export const SAMPLE_SETTINGS: Readonly<Record<HashMethod, string>> = {
  yescrypt: '$y$j75$saltsalt$',
  sha512: '$6$saltsalt$',
  sha256: '$5$saltsalt$',
  bcrypt: '$2b$04$saltsaltsaltsaltsaltse',
  md5: '$1$saltsalt$',
  des: 'sa',
};

/** The host's crypt(3): empty when it refuses the setting, and `null` when nothing there can call it. */
export async function crypt(host: Host, password: string, setting: string): Promise<string | null> {
  const script = loadScript(import.meta.url, 'crypt.sh');
  const result = await host.query(script, [setting], { input: password, reject: false });
  if (result.exitCode === NO_TOOL) return null;
  if (result.exitCode !== 0) throw new CommandError(result);
  return parsePassword(result.stdout.trimEnd()).hash;
}

/** Whether `password` gives `hash`. Throws when the host cannot tell, so that `false` always means no. */
export async function verifyPassword(host: Host, hash: string, password: string): Promise<boolean> {
  const { state, method } = parsePassword(hash);
  if (state !== 'hashed') return state === 'empty' && password === '';
  const computed = await crypt(host, password, hash);
  if (computed === null) throw new UsageError(`Cannot verify a password: ${NO_CRYPT}. Install one.`);
  if (parsePassword(computed).method !== method || computed === '') {
    throw new UsageError(
      `The host's crypt(3) cannot compute ${hash}. Either the hash is malformed, or the host lacks its ` +
        `method${method ? ` and the test needs requires: 'hash:${method}'` : ''}.`,
    );
  }
  return computed === hash;
}
