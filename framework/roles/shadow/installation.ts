import { loadScript } from '../../common/script.ts';
import type { Host } from '../../utilities/host.ts';

/** Which shadow a host has. */
export interface Installation {
  /** The upstream version with three parts, such as `4.13.0`, or `null` when the host does not say. */
  readonly version: string | null;
  /** The version as the host spells it. */
  readonly packageVersion: string | null;
  /** The programs that are shadow's own, or `null` when the host does not say. */
  readonly programs: ReadonlySet<string> | null;
  /** Which of gshadow, subuid and subgid the host had before any test. */
  readonly keeps: ReadonlySet<string>;
  /** Where libeconf looks for login.defs and its drop-ins, the vendor's folder first. Empty without libeconf. */
  readonly econfFolders: readonly string[];
}

/** Asks the host, once in its life. */
export function installationOf(host: Host): Promise<Installation> {
  return host.once('shadow:installation', async () => {
    return parseInstallation((await host.query(loadScript(import.meta.url, 'installation.sh'))).stdout);
  });
}

/** Reads what installation.sh prints. What /etc/shadow-test states wins over the package manager. */
export function parseInstallation(output: string): Installation {
  const lines = output.split('\n');
  const values = (key: string): string[] =>
    lines.flatMap((line) => (line.startsWith(`${key} `) && line.slice(key.length).trim()) || []);
  const packageVersion = values('stated-version')[0] ?? values('version')[0] ?? null;
  const packaged = values('program').flatMap((path) => /bin\/([^/]+)$/.exec(path)?.[1] ?? []);
  const programs = [values('stated-program'), packaged].find((names) => names.length > 0);
  const [, major, minor, patch = '0'] = /(\d+)\.(\d+)(?:\.(\d+))?/.exec(packageVersion ?? '') ?? [];
  return {
    version: major === undefined ? null : `${major}.${minor}.${patch}`,
    packageVersion,
    programs: programs ? new Set(programs) : null,
    keeps: new Set(values('keeps')),
    econfFolders: values('econf'),
  };
}
