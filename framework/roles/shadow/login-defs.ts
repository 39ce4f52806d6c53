import { posix } from 'node:path';
import { ECONF_SYNTAX, LOGIN_DEFS_SYNTAX } from '../../accounts/settings.ts';
import { ConfigFile } from '../../utilities/config-file.ts';
import type { Layers } from '../../utilities/config-layers.ts';
import type { Host } from '../../utilities/host.ts';
import { below } from '../../utilities/files/paths.ts';
import { readFiles } from '../../utilities/files/read-files.ts';
import { installationOf } from './installation.ts';

const LIST = `for main; do for file in "$main" "$main".d/*.defs "$main".d/.*.defs; do
  [ ! -f "$file" ] || printf '%s\\0' "$file"
done; done`;

/** The editor for login.defs, wherever the host's shadow reads it from. */
export function loginDefsEditor(host: Host): ConfigFile {
  return new ConfigFile(host, '/etc/login.defs', LOGIN_DEFS_SYNTAX, (root) => readEconfLayers(host, root));
}

/** The files that libeconf takes for login.defs in a tree, or `null` when shadow is built without it. */
export async function readEconfLayers(host: Host, root: string): Promise<Layers | null> {
  const { econfFolders } = await installationOf(host);
  if (econfFolders.length === 0) return null;
  const mains = econfFolders.map((folder) => below(root, `${folder}/login.defs`));
  const { stdout } = await host.query(LIST, mains, { label: 'find the files of login.defs' });
  const found = stdout.split('\0');

  // A file in /etc replaces the vendor's file of the same name.
  const target = below(root, '/etc/login.defs');
  const source = mains.findLast((main) => found.includes(main)) ?? target;
  const dropIns = mains
    .flatMap((main) => found.filter((path) => path.startsWith(`${main}.d/`)).sort())
    .map((path) => ({ source: path, target: `${target}.d/${posix.basename(path)}` }))
    .filter((file) => file.source === file.target || !found.includes(file.target));

  const [text, ...texts] = await readFiles(host, [source, ...dropIns.map((file) => file.source)]);
  return {
    syntax: ECONF_SYNTAX,
    files: [
      { source, target, text: text ?? '' },
      ...dropIns.map((file, index) => ({ ...file, text: texts[index] ?? '' })),
    ],
  };
}
