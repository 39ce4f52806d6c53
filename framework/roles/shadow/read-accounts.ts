import { FILE_NAMES } from '../../accounts/account-files.ts';
import { Accounts } from '../../accounts/accounts.ts';
import { settingsOf } from '../../utilities/config-layers.ts';
import type { Host } from '../../utilities/host.ts';
import { below } from '../../utilities/files/paths.ts';
import { readFiles } from '../../utilities/files/read-files.ts';
import { readEconfLayers } from './login-defs.ts';

/** Chooses whose account files to look at. */
export interface TreeOptions {
  /** The folder that was given to `--prefix` or `--root`. The default is the host's own files. */
  readonly root?: string;
}

/** Reads all account files and their configuration in one round trip, and libeconf's files beside it. */
export async function readAccounts(host: Host, { root = '/' }: TreeOptions): Promise<Accounts> {
  const paths = Object.values(FILE_NAMES).map((name) => below(root, `/etc/${name}`));
  const [texts, layers] = await Promise.all([readFiles(host, paths), readEconfLayers(host, root)]);
  const byFile = Object.fromEntries(Object.keys(FILE_NAMES).map((key, index) => [key, texts[index]]));
  return new Accounts(byFile, layers ? () => settingsOf(layers) : undefined);
}
