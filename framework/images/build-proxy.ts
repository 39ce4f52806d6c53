import type { AptSetting } from './apt-settings.ts';

const VARIABLES = ['http_proxy', 'https_proxy', 'ftp_proxy', 'no_proxy'];

/**
 * The build arguments that pass the machine's proxy on. Engines give these to each RUN step without an ARG
 * line, and keep them out of the image. Both spellings are set, because apt reads only the lower-case one
 * and some programs only the upper-case one. A proxy of `aptSettings` is used where no variable names one.
 */
export function proxyArguments(
  env: Readonly<Record<string, string | undefined>>,
  aptSettings: readonly AptSetting[],
): Record<string, string> {
  const args: Record<string, string> = {};
  for (const name of VARIABLES) {
    const upper = name.toUpperCase();
    const value = env[name]?.trim() || env[upper]?.trim() || aptProxy(aptSettings, name);
    if (value) args[name] = args[upper] = value;
  }
  return args;
}

function aptProxy(settings: readonly AptSetting[], variable: string): string | undefined {
  const wanted = `acquire::${variable.replace('_', '::')}`;
  // Apt also takes the words DIRECT and false, which other programs would read as a host's name.
  return settings.find(({ name, value }) => name.toLowerCase() === wanted && value.includes('://'))?.value;
}
