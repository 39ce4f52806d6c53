import { findProgram } from '../engine/processes.ts';

/** One of apt's settings. The name of a list's item ends in `::`. */
export interface AptSetting {
  /** Such as `Acquire::http::Proxy`. Apt ignores its case. */
  name: string;
  /** Its value, without quotes. */
  value: string;
}

/** These say which files apt fetches and how it stores them, which differs between its versions. */
const NOT_ABOUT_ACCESS =
  /^Acquire::(IndexTargets|Changelogs|Snapshots|CompressionTypes|GzipIndexes|Languages|cdrom)(::|$)/i;

/** Only these may stay in an image. Others can hold a password, or name a file that the image lacks. */
const FIT_FOR_IMAGE = new RegExp(
  '^Acquire::(Check-Valid-Until|Check-Date|Max-FutureTime|M(in|ax)-ValidTime|Retries|ForceIPv[46]|By-Hash|' +
    'https?::(Timeout|Pipeline-Depth|No-Cache))$',
  'i',
);

/** The settings with which this machine's apt reaches its mirrors. None on a machine without apt. */
export async function machineAptSettings(): Promise<AptSetting[]> {
  const program = findProgram('apt-config');
  if (program === null) return [];
  const { execa } = await import('execa');
  const { stdout } = await execa(program, ['dump', '--no-empty', 'Acquire'], { stdin: 'ignore' });
  return parseAptSettings(stdout);
}

/** Picks the settings that concern access to mirrors from the output of `apt-config dump`. */
export function parseAptSettings(dump: string): AptSetting[] {
  return [...dump.matchAll(/^(Acquire::\S+) "(.+)";$/gim)]
    .map(([, name = '', value = '']) => ({ name, value }))
    .filter(({ name }) => !NOT_ABOUT_ACCESS.test(name));
}

/** The settings that apt needs inside an image, and that give nothing away there. */
export function settingsForImage(settings: readonly AptSetting[]): AptSetting[] {
  return settings.filter(({ name }) => FIT_FOR_IMAGE.test(name));
}

/** The text of a file for `/etc/apt/apt.conf.d`. */
export function formatAptSettings(settings: readonly AptSetting[]): string {
  return settings.map(({ name, value }) => `${name} "${value}";\n`).join('');
}
