import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

import ssh2 from 'ssh2';

import type { Field } from './field.ts';
import type { HostEntry, SshAccess } from './inventory.ts';
import { readSmallFile } from './yaml-document.ts';

/** The keys of `conn`, of every type. */
// oxfmt-ignore
export const CONN_KEYS = [
  'type', 'timeout', 'user', 'username',
  'host', 'port', 'password', 'private_key', 'private_key_password',
  'agent', 'jump', 'host_key_check', 'known_hosts',
  'container', 'sudo', 'sudo_password',
] as const;

// pytest-mh's defaults.
const DEFAULT_PASSWORD = 'Secret123';
const DEFAULT_TIMEOUT_S = 300;
const MAX_TIMEOUT_S = 2_000_000;

type Conn = Record<(typeof CONN_KEYS)[number], Field>;

/** What reading needs besides the fields. */
export interface ReadContext {
  /** The folder of the file. */
  readonly folder: string;
  /** Gathers every password and key. */
  readonly secrets: string[];
}

/** Reads a host's `conn`. */
export function readConn(
  field: Field,
  hostname: string,
  context: ReadContext,
): Pick<HostEntry, 'access' | 'timeoutMs'> {
  const conn = field.mapping(CONN_KEYS);
  const type = conn.type.choice(['ssh', 'podman', 'docker']);
  const timeoutMs = (conn.timeout.integer(0, MAX_TIMEOUT_S) ?? DEFAULT_TIMEOUT_S) * 1000;
  if (type !== 'ssh') {
    secret(conn.sudo_password, context);
    const sudo = conn.sudo.boolean() ?? false;
    return { timeoutMs, access: { type, container: conn.container.word(), user: userOf(conn), sudo } };
  }
  if (conn.container.isGiven && !conn.type.isGiven)
    throw conn.container.error('needs "type: podman" or "type: docker" beside it');
  const state = process.env['XDG_STATE_HOME'] || join(homedir(), '.local/state');
  const access = readSsh(conn, hostname, join(state, 'shadow-test/known_hosts'), context);
  return { timeoutMs, access: hasCredentials(access) ? access : { ...access, password: DEFAULT_PASSWORD } };
}

function readSsh(conn: Conn, hostname: string, usualKnownHosts: string, context: ReadContext): SshAccess {
  const host = (conn.host.isGiven ? conn.host.word() : hostname).replace(/^\[(.*)\]$/, '$1');
  if (/[@/,*?!|#]|^[^:]*:[^:]*$/.test(host))
    throw conn.host.error('must be a name or an address alone. The user and the port have keys of their own');
  const knownHosts = pathOf(conn.known_hosts, context) ?? usualKnownHosts;
  return {
    type: 'ssh',
    host,
    port: conn.port.integer(1, 65_535) ?? 22,
    user: userOf(conn),
    password: secret(conn.password, context) ?? null,
    key: readKey(conn, context),
    agent: conn.agent.isBoolean ? conn.agent.boolean() === true : (pathOf(conn.agent, context) ?? false),
    knownHosts: conn.host_key_check.boolean() === false ? null : knownHosts,
    jump: conn.jump.isGiven ? readJump(conn.jump, knownHosts, context) : null,
  };
}

// A jump host is somebody's real server, and is never offered the default password.
function readJump(field: Field, knownHosts: string, context: ReadContext): SshAccess {
  const conn = field.mapping(CONN_KEYS);
  conn.type.choice(['ssh']);
  const access = readSsh(conn, conn.host.word(), knownHosts, context);
  return hasCredentials(access) ? access : { ...access, agent: true };
}

function hasCredentials({ password, key, agent }: SshAccess): boolean {
  return password !== null || key !== null || agent !== false;
}

function userOf({ user, username }: Conn): string {
  const [name = 'root', other = name] = [user, username].flatMap((one) => (one.isGiven ? one.word() : []));
  if (name !== other) throw username.error('and user differ. Give one of them');
  return name;
}

function readKey({ private_key, private_key_password }: Conn, context: ReadContext): SshAccess['key'] {
  const passphrase = secret(private_key_password, context);
  if (private_key.text()?.includes('PRIVATE KEY'))
    throw private_key.error("must be a file's path, not the key");
  const path = pathOf(private_key, context);
  if (path === undefined) return null;
  const text = readSmallFile(path, (problem) => private_key.error(`cannot be read: ${problem}`)).trim();
  context.secrets.push(...text.split('\n').filter((line) => /^[\w+/=]{16,}$/.test(line)));

  const key = ssh2.utils.parseKey(text, passphrase);
  if (!(key instanceof Error) && key.isPrivateKey()) return { text, passphrase };
  if (!(key instanceof Error)) throw private_key.error('names a public key. Name the file without .pub');
  if (!/passphrase/i.test(key.message))
    throw private_key.error(
      'is no key in the OpenSSH, PEM or PuTTY format. "ssh-keygen -p -f FILE" converts one',
    );
  throw private_key_password.error(
    passphrase === undefined ? 'is missing, and the key is encrypted' : 'does not open the key',
  );
}

function secret(field: Field, { secrets }: ReadContext): string | undefined {
  const text = field.verbatim();
  if (text) secrets.push(text);
  return text;
}

// pytest-mh starts at the working folder, so a file that lies only there is found too.
function pathOf(field: Field, { folder }: ReadContext): string | undefined {
  const path = field.text()?.replace(/^~(?=\/)/, () => homedir());
  if (path === undefined) return undefined;
  const beside = resolve(folder, path);
  return !existsSync(beside) && existsSync(path) ? resolve(path) : beside;
}
