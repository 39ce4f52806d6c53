import type { Duplex } from 'node:stream';

import type { AnyAuthMethod, ConnectConfig, ServerHostKeyAlgorithm } from 'ssh2';

import type { Connection } from '../../transport/connection.ts';
import { InfrastructureError, messageOf, UsageError } from '../../common/errors.ts';
import { SshConnection } from '../../transport/ssh-connection.ts';
import type { SshAccess } from './hosts-file/inventory.ts';
import { KnownHost } from './known-hosts.ts';

const LOGIN_TIMEOUT_MS = 30_000;
const KEY_ALGORITHMS: readonly ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
];
const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing listens there. Start its sshd, or correct conn.host and conn.port',
  ENOTFOUND: 'the name is unknown. Give its address as conn.host',
  EAI_AGAIN: 'the name cannot be looked up. Give its address as conn.host',
  'client-timeout': 'no SSH server answered in time. Check conn.host and conn.port',
};

/** A connection whose server limits the channels that are open at once. */
export type SshLink = Connection & Pick<SshConnection, 'countFreeChannels'>;

/** Logs in over TCP, through any jump hosts. `notify` hears of each host key that is accepted as new. */
export async function logIn(access: SshAccess, notify: (text: string) => void): Promise<SshLink> {
  const route: SshAccess[] = [];
  for (let hop: SshAccess | null = access; hop; hop = hop.jump) route.unshift(hop);
  const links: SshConnection[] = [];
  const close = (): void => links.toReversed().forEach((link) => link.close());
  try {
    for (const hop of route) links.push(await connect(hop, links.at(-1), hop !== access, notify));
  } catch (error) {
    close();
    throw error;
  }
  const last = links.at(-1) as SshConnection;
  return {
    open: (commandLine, pty) => last.open(commandLine, pty),
    countFreeChannels: (most) => last.countFreeChannels(most),
    close,
    get loss() {
      return last.loss;
    },
  };
}

async function connect(
  access: SshAccess,
  via: SshConnection | undefined,
  isJump: boolean,
  notify: (text: string) => void,
): Promise<SshConnection> {
  const { host, port, user, knownHosts } = access;
  const name = `${isJump ? 'the jump host ' : ''}${user}@${host} port ${port}`;
  const known = knownHosts === null ? null : new KnownHost(knownHosts, host, port);
  // A server has keys of several types, and must be asked for the one that is known.
  const isKnown = (algorithm: string): number =>
    Number(known?.types.includes(algorithm.replace(/^rsa-.*/, 'ssh-rsa')) ?? false);
  const seen: { key?: Buffer; refusal?: string | null } = {};
  const methods = authMethods(access);
  const config: ConnectConfig = {
    readyTimeout: LOGIN_TIMEOUT_MS,
    username: user,
    authHandler: [...methods],
    algorithms: { serverHostKey: KEY_ALGORITHMS.toSorted((one, other) => isKnown(other) - isKnown(one)) },
    hostVerifier(key: Buffer) {
      Object.assign(seen, { key, refusal: known?.whyRefused(key) });
      return !seen.refusal;
    },
  };
  let connection: SshConnection | undefined;
  try {
    const way = via ? { sock: await forward(via, access) } : { host, port };
    connection = await SshConnection.connect(name, { ...config, ...way });
    const news = seen.key && known?.remember(seen.key);
    if (news) notify(news);
    return connection;
  } catch (error) {
    connection?.close();
    if (error instanceof InfrastructureError) throw error;
    throw new InfrastructureError(`Cannot log in to ${name}: ${seen.refusal ?? explain(error, methods)}.`);
  }
}

function authMethods({ user: username, key, agent, password }: SshAccess): AnyAuthMethod[] {
  const methods: AnyAuthMethod[] = [];
  if (key) {
    const { text, passphrase } = key;
    methods.push({ type: 'publickey', username, key: text, ...(passphrase !== undefined && { passphrase }) });
  }
  if (agent !== false) {
    const socket = agent === true ? process.env['SSH_AUTH_SOCK'] : agent;
    if (socket) methods.push({ type: 'agent', username, agent: socket });
    else if (!key && password === null)
      throw new UsageError('SSH_AUTH_SOCK is not set. Start ssh-agent, or give a password or a private_key.');
  }
  if (password === null) return methods;
  return [
    ...methods,
    { type: 'password', username, password },
    // Some servers take a password only through PAM's dialogue.
    {
      type: 'keyboard-interactive',
      username,
      prompt: (_name, _text, _language, prompts, finish) => finish(prompts.map(() => password)),
    },
  ];
}

function forward({ client }: SshConnection, { host, port }: SshAccess): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    client.forwardOut('127.0.0.1', 0, host, port, (error, stream) => {
      if (error) reject(new Error(`the jump host does not forward to it (${error.message.trim()})`));
      else resolve(stream);
    });
  });
}

function explain(error: unknown, methods: readonly AnyAuthMethod[]): string {
  const { code = '', level = '' } = error as { code?: string; level?: string };
  if (level !== 'client-authentication') return CAUSES[code] ?? CAUSES[level] ?? messageOf(error);
  const words: Record<string, string> = {
    publickey: 'the private key',
    agent: 'any key that ssh-agent could offer',
    password: 'the password',
  };
  const tried = methods.flatMap(({ type }) => words[type] ?? []).join(' or ');
  return `it did not accept ${tried}. Check the credentials, and PermitRootLogin in its sshd_config`;
}
