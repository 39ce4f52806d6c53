import { accessSync, constants, existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

import { parse } from 'yaml';
import * as z from 'zod';

import { messageOf, UsageError } from '../../common/errors.ts';
import { didYouMean } from '../../common/nearest.ts';
import { decodeText } from '../../common/text.ts';
import type { IncusEndpoint, IncusServerAddress } from '../../engine/incus/endpoint.ts';

const MAX_BYTES = 200_000;
const LOCAL = 'local';

const word = z.string().trim().nullish();
const remoteSchema = z.object({ addr: word, project: word, protocol: word, auth_type: word });
const configSchema = z.object({
  'default-remote': word,
  remotes: z.record(z.string(), remoteSchema).nullish(),
});

type Remote = z.infer<typeof remoteSchema>;

/** The daemon and project that the `incus` command would use, from the same variables and files. */
export function findIncusEndpoint(env: NodeJS.ProcessEnv = process.env): IncusEndpoint {
  const folder = resolve(
    env['INCUS_CONF'] || join(env['XDG_CONFIG_HOME'] || join(homedir(), '.config'), 'incus'),
  );
  const globalFolder = resolve(env['INCUS_GLOBAL_CONF'] || '/etc/incus');
  const own = readConfig(folder);
  const remotes = { ...readConfig(globalFolder).remotes, ...own.remotes };
  const name = env['INCUS_REMOTE'] || own['default-remote'] || LOCAL;
  const remote = Object.hasOwn(remotes, name) ? remotes[name] : undefined;
  const project = env['INCUS_PROJECT'] || remote?.project || 'default';
  if (name === LOCAL) return { address: localSocket(env), project };

  if (!remote?.addr) {
    const hint = didYouMean(name, Object.keys(remotes));
    throw new UsageError(`The incus client has no remote ${name}.${hint} "incus remote list" shows them.`);
  }
  const [first = ''] = remote.addr.split(',').map((address) => address.trim());
  if (first.startsWith('unix:'))
    return { address: first.replace(/^unix:(\/\/)?/, '') || localSocket(env), project };
  const serverFolder = own.remotes?.[name] ? folder : globalFolder;
  return { address: serverAddress(name, { ...remote, addr: first }, folder, serverFolder), project };
}

function localSocket(env: NodeJS.ProcessEnv): string {
  const usual = existsSync('/run/incus/unix.socket') ? '/run/incus' : '/var/lib/incus';
  return resolve(env['INCUS_SOCKET'] || join(env['INCUS_DIR'] || usual, 'unix.socket'));
}

function serverAddress(
  name: string,
  remote: Remote,
  folder: string,
  serverFolder: string,
): IncusServerAddress {
  const refuse = (problem: string): never => {
    throw new UsageError(`The Incus remote ${name} ${problem}.`);
  };
  const url = remote.addr ?? '';
  if ((remote.protocol || 'incus') !== 'incus') refuse('only serves images. Name another in INCUS_REMOTE');
  if ((remote.auth_type || 'tls') !== 'tls')
    refuse(`logs in with ${remote.auth_type}. Add it again with "incus remote add --auth-type=tls"`);
  if (!url.startsWith('https://') || !URL.canParse(url))
    refuse(`has the address ${url}, which is no https: URL`);

  const own = join(folder, 'clientcerts', name);
  const client = existsSync(`${own}.crt`) ? own : join(folder, 'client');
  const [clientCertificate, clientKey] = [`${client}.crt`, `${client}.key`];
  try {
    for (const path of [clientCertificate, clientKey]) accessSync(path, constants.R_OK);
  } catch (error) {
    refuse(`needs a client certificate (${messageOf(error)}). "incus remote add" makes one`);
  }
  if (/ENCRYPTED|OPENSSH PRIVATE KEY/.test(readFileSync(clientKey, 'latin1')))
    refuse(`needs a key without a passphrase, which ${clientKey} is not`);
  const pinned = join(serverFolder, 'servercerts', `${name}.crt`);
  return { url, clientCertificate, clientKey, serverCertificate: existsSync(pinned) ? pinned : null };
}

function readConfig(folder: string): z.infer<typeof configSchema> {
  const file = join(folder, 'config.yml');
  if (!existsSync(file)) return {};
  try {
    const stats = statSync(file);
    if (!stats.isFile() || stats.size > MAX_BYTES)
      throw new Error(`it is not a file of up to ${MAX_BYTES} bytes`);
    // Every value is text, also the name of a remote or a project that looks like a number.
    const content: unknown = parse(decodeText(readFileSync(file)), { schema: 'failsafe', logLevel: 'error' });
    return configSchema.parse(
      JSON.parse(JSON.stringify(content || {}), (_, value: unknown) => value || null),
    );
  } catch (error) {
    const problem =
      error instanceof z.ZodError
        ? `${error.issues[0]?.path.join('.') || 'its content'} has the wrong form`
        : messageOf(error).replace(/:?\n.*/s, '');
    throw new UsageError(`Cannot read the incus client's ${file}: ${problem}. Mend it, or set INCUS_CONF.`);
  }
}
