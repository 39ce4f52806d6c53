import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

import ssh2 from 'ssh2';

import type { Conn, SshConn } from './hosts-file/conn-schema.ts';
import type { HostEntry, SshAccess } from './hosts-file/inventory.ts';
import { boolean, BOOLEAN } from './hosts-file/value-schemas.ts';
import { readSmallFile } from './hosts-file/yaml-document.ts';

// pytest-mh's default.
const DEFAULT_PASSWORD = 'Secret123';

/** What turning a `conn` into a way to log in needs. */
export interface AccessContext {
  /** The folder of the file. */
  readonly folder: string;
  /** Gathers every password and key. */
  readonly secrets: string[];
  /** The error for a problem with the key that these names lead to from `conn`. */
  readonly error: (path: readonly string[], problem: string) => Error;
}

/** Fills in the defaults of a `conn`, and reads the key files that it names. */
export function toAccess(conn: Conn, hostname: string, context: AccessContext): HostEntry['access'] {
  // YAML's block style ends a value with a newline, and sudo reads one line.
  const sudoPassword = conn.sudo_password?.replace(/[\r\n]$/, '') ?? null;
  if (sudoPassword) context.secrets.push(sudoPassword);
  if (conn.type !== 'ssh') {
    return {
      type: conn.type,
      container: conn.container,
      user: userOf(conn, context),
      sudo: conn.sudo ?? false,
      sudoPassword,
    };
  }
  const state = process.env['XDG_STATE_HOME'] || join(homedir(), '.local/state');
  const usualKnownHosts = join(state, 'shadow-test/known_hosts');
  const access = toSshAccess({ ...conn, host: conn.host ?? hostname }, usualKnownHosts, context);
  const login = hasCredentials(access) ? access : { ...access, password: DEFAULT_PASSWORD };
  return conn.sudo ? { ...login, sudo: { password: sudoPassword ?? login.password } } : login;
}

function toSshAccess(conn: SshConn, usualKnownHosts: string, context: AccessContext): SshAccess {
  const host = (conn.host ?? '').replace(/^\[(.*)\]$/, '$1');
  if (/[@/,*?!|#]|^[^:]*:[^:]*$/.test(host))
    throw context.error(
      ['host'],
      'must be a name or an address alone. The user and the port have keys of their own',
    );
  for (const secret of [conn.password, conn.private_key_password]) if (secret) context.secrets.push(secret);
  const knownHosts = pathOf(conn.known_hosts, context) ?? usualKnownHosts;
  const agent = BOOLEAN.test(conn.agent ?? '') ? boolean.parse(conn.agent) : pathOf(conn.agent, context);
  return {
    type: 'ssh',
    host,
    port: conn.port,
    user: userOf(conn, context),
    password: conn.password ?? null,
    key: readKey(conn, context),
    agent: agent ?? false,
    knownHosts: conn.host_key_check === false ? null : knownHosts,
    jump: conn.jump ? toJumpAccess(conn.jump, knownHosts, context) : null,
  };
}

// A jump host is somebody's real server, and is never offered the default password.
function toJumpAccess(conn: SshConn, knownHosts: string, context: AccessContext): SshAccess {
  const error: AccessContext['error'] = (path, problem) => context.error(['jump', ...path], problem);
  const access = toSshAccess(conn, knownHosts, { ...context, error });
  return hasCredentials(access) ? access : { ...access, agent: true };
}

function hasCredentials({ password, key, agent }: SshAccess): boolean {
  return password !== null || key !== null || agent !== false;
}

function userOf({ user, username }: Pick<SshConn, 'user' | 'username'>, { error }: AccessContext): string {
  if (user && username && user !== username) throw error(['username'], 'and user differ. Give one of them');
  return user ?? username ?? 'root';
}

function readKey(conn: SshConn, context: AccessContext): SshAccess['key'] {
  const passphrase = conn.private_key_password;
  const path = pathOf(conn.private_key, context);
  if (path === undefined) return null;
  const keyError = (problem: string): Error => context.error(['private_key'], problem);
  const text = readSmallFile(path, (problem) => keyError(`cannot be read: ${problem}`)).trim();
  context.secrets.push(...text.split('\n').filter((line) => /^[\w+/=]{16,}$/.test(line)));

  const key = ssh2.utils.parseKey(text, passphrase);
  if (!(key instanceof Error) && key.isPrivateKey()) return { text, passphrase };
  if (!(key instanceof Error)) throw keyError('names a public key. Name the file without .pub');
  if (!/passphrase/i.test(key.message))
    throw keyError('is no key in the OpenSSH, PEM or PuTTY format. "ssh-keygen -p -f FILE" converts one');
  throw context.error(
    ['private_key_password'],
    passphrase === undefined ? 'is missing, and the key is encrypted' : 'does not open the key',
  );
}

// pytest-mh starts at the working folder, so a file that lies only there is found too.
function pathOf(typed: string | undefined, { folder }: AccessContext): string | undefined {
  const path = typed?.replace(/^~(?=\/)/, () => homedir());
  if (path === undefined) return undefined;
  const beside = resolve(folder, path);
  return !existsSync(beside) && existsSync(path) ? resolve(path) : beside;
}
