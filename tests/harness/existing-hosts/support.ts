import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { stringify } from 'yaml';
import { type Container, type ContainerSpec, startContainer } from '../../../framework/engine/container.ts';
import type { EngineInfo } from '../../../framework/engine/engine.ts';
import { ensureImage } from '../../../framework/images/image.ts';
import { createNetwork, type Network } from '../../../framework/engine/network.ts';
import { generateKeyPair } from '../../../framework/transport/keys.ts';
import { quote } from '../../../framework/transport/quote.ts';
import { shell, useRun } from '../providers/support.ts';
import { createProject, writeFiles } from '../support/index.ts';

export const PASSWORD = "it's-Plover-4417";
export const KEY = generateKeyPair();
export const STATE = '/var/lib/shadow-test/host';

const RESIDENT = `set -e; mkdir -p /opt /srv/site /var/mail; useradd -m resident
echo diary >/home/resident/diary; echo mail >/var/mail/resident; echo page >/srv/site/index`;
// A stock sshd, with PAM.
const START_SSHD = `set -e
ssh-keygen -q -t ed25519 -N '' -f /etc/ssh/ssh_host_ed25519_key
mkdir -p /root/.ssh /run/sshd
echo ${quote(KEY.public)} >/root/.ssh/authorized_keys
echo ${quote(`root:${PASSWORD}`)} | chpasswd
/usr/sbin/sshd -o PermitRootLogin=yes </dev/null >/dev/null 2>&1`;
// The container publishes no port, so that this works on any engine and nobody else can reach it.
const RELAY = 'exec 3<>/dev/tcp/127.0.0.1/22 4<&0; cat <&3 & cat <&4 >&3 & wait -n; kill $(jobs -p)';
const FINGERPRINT = `cd /; find etc home home/ srv srv/ opt root var/mail var/spool tmp -exec stat -c '%N %A %u:%g' {} + | sort
find etc home/ srv/ opt root var/mail -type f -exec cksum {} + | sort -k3`;

/** A container that the harness did not make and must not harm. It has a user of its own. */
export interface Foreign {
  container: Container;
  /** Runs a script behind the harness's back. */
  sh(script: string): Promise<string>;
  /** The names, modes, owners and checksums of its files. */
  fingerprint(): Promise<string>;
}

/** One that runs sshd. */
export interface Server extends Foreign {
  /** Its `conn`, without credentials. */
  conn: { host: string; port: number };
}

/** Starts a container that runs no sshd. */
export async function startForeign(engine: EngineInfo, spec: ContainerSpec): Promise<Foreign> {
  const container = await startContainer(engine, spec);
  const sh = async (script: string) => {
    const { stdout, stderr, exitCode } = await shell(container, script);
    expect(exitCode, stderr).toBe(0);
    return stdout;
  };
  await sh(RESIDENT);
  return { container, sh, fingerprint: () => sh(FINGERPRINT) };
}

/** Plain SSH servers on one network, for the whole file. */
export function useServers<const Name extends string>(...names: Name[]) {
  return useServersWith({}, ...names);
}

/** The same, with privileges, or with the Containerfile in `folder` on top of the usual image. */
export function useServersWith<const Name extends string>(
  { folder, privileged = false }: { folder?: string; privileged?: boolean },
  ...names: Name[]
) {
  const run = useRun();
  const servers = {} as Record<Name, Server>;
  const stops: (() => unknown)[] = [];
  beforeAll(async () => {
    if (folder)
      run.image = await ensureImage(
        run.engine,
        { folder, name: basename(folder), base: run.image },
        () => {},
      );
    const network = names.length > 1 ? await createNetwork(run.engine, run.scope.id) : undefined;
    await Promise.all(names.map(async (name) => (servers[name] = await start(name, network))));
  });
  afterAll(() => Promise.all(stops.map((stop) => stop())));

  async function start(hostname: string, network: Network | undefined): Promise<Server> {
    const spec = { image: run.image, runId: run.scope.id, hostname, privileged, ...(network && { network }) };
    const foreign = await startForeign(run.engine, spec);
    await foreign.sh(START_SSHD);
    const relay = createServer({ noDelay: true }, (socket) => {
      socket.on('error', () => {});
      void foreign.container.exec(['bash', '-c', RELAY]).then(({ stream }) => {
        socket.on('close', () => stream.end());
        socket.pipe(stream.on('error', () => {})).pipe(socket);
      });
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    stops.push(() => relay.close());
    const conn = { host: '127.0.0.1', port: (relay.address() as AddressInfo).port };
    return { ...foreign, conn };
  }
  return { servers, run };
}

/** The suite for existing hosts as a project, with the key and an mhc.yaml of these hosts. */
export function projectWith(hosts: Record<string, unknown>[], top: object = {}) {
  const project = createProject('existing');
  const entries = hosts.map((host, at) => ({ hostname: `vm${at + 1}.test`, role: 'shadow', ...host }));
  writeFiles(project, {
    key: KEY.private,
    'mhc.yaml': stringify({ ...top, domains: [{ id: 'lab', hosts: entries }] }),
  });
  return project;
}

/** The options of a run that keeps its host keys in the project, and sees no agent of the user's. */
export function isolated(project: string, env: Record<string, string | undefined> = {}) {
  return { env: { XDG_STATE_HOME: join(project, 'state'), SSH_AUTH_SOCK: undefined, ...env } };
}

/** The text of every file below a folder. */
export function allText(folder: string) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
  return paths.map((path) => (statSync(path).isFile() ? readFileSync(path, 'utf8') : '')).join('\n');
}
