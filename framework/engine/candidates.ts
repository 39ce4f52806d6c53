import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../common/errors.ts';
import { parseEndpoint } from './endpoint.ts';
import type { Endpoint } from './endpoint.ts';
import { decodeText } from '../common/text.ts';

/** A place where an engine may be. */
export interface Candidate {
  /** What points to it, as in `DOCKER_HOST=…`. */
  source: string;
  /** The user asked for this one, so no other is tried. */
  explicit: boolean;
  /** What to do when nothing listens there. */
  remedy: string;
  /** Throws when the setting is malformed. */
  endpoint(): Endpoint;
}

type Environment = Record<string, string | undefined>;

/** The places to try, in order. When a variable chooses the engine, it is the only one. */
export function listCandidates(env: Environment): Candidate[] {
  const home = env['HOME'] || homedir();
  const config = env['DOCKER_CONFIG'] || join(home, '.docker');

  for (const variable of ['DOCKER_HOST', 'CONTAINER_HOST']) {
    const address = env[variable]?.trim();
    if (!address) continue;
    const secure = variable === 'DOCKER_HOST' && Boolean(env['DOCKER_TLS_VERIFY'] || env['DOCKER_TLS']);
    const tls = secure ? { folder: env['DOCKER_CERT_PATH'] || config } : null;
    const source = `${variable}=${address.replace(/(\/\/[^/:@]*):[^/]*@/, '$1:***@')}`;
    const remedy = `Start that engine, or correct or unset ${variable}.`;
    return [{ source, explicit: true, remedy, endpoint: () => parseEndpoint(address, tls) }];
  }

  const context = dockerContext(env['DOCKER_CONTEXT']?.trim(), config);
  if (context?.explicit) return [context];
  return [...(context ? [context] : []), ...usualSockets(env, home)];
}

function usualSockets(env: Environment, home: string): Candidate[] {
  const uid = process.getuid?.();
  const runtime = env['XDG_RUNTIME_DIR'] || `/run/user/${uid}`;
  const desktop = process.platform === 'linux' ? 'desktop' : 'run';
  const sockets: [string, string, string][] = [
    ['Docker', '/var/run/docker.sock', 'Start it with "sudo systemctl start docker".'],
    ['Rootless Docker', join(runtime, 'docker.sock'), 'Start it with "systemctl --user start docker".'],
    ['Docker Desktop', join(home, '.docker', desktop, 'docker.sock'), 'Start Docker Desktop.'],
    uid === 0
      ? ['Podman', '/run/podman/podman.sock', 'Start it with "systemctl start podman.socket".']
      : [
          'Rootless Podman',
          join(runtime, 'podman/podman.sock'),
          'Start it with "systemctl --user start podman.socket".',
        ],
  ];
  return sockets.map(([name, socketPath, remedy]) => ({
    source: `${name} at ${socketPath}`,
    explicit: false,
    remedy,
    endpoint: () => ({ socketPath }),
  }));
}

/** The context that the docker command would use, unless that is the default one. */
function dockerContext(chosen: string | undefined, config: string): Candidate | null {
  const explicit = Boolean(chosen);
  const remedy = `Start its engine, or ${explicit ? 'unset DOCKER_CONTEXT' : 'choose another with "docker context use"'}.`;
  let name = chosen;
  try {
    const settings = join(config, 'config.json');
    if (!name && existsSync(settings)) name = readJson<{ currentContext?: string }>(settings)?.currentContext;
  } catch (error) {
    const endpoint = (): never => {
      throw error;
    };
    return { source: 'The current Docker context', explicit, remedy, endpoint };
  }
  if (typeof name !== 'string' || name === '' || name === 'default') return null;

  const folder = createHash('sha256').update(name).digest('hex');
  const endpoint = (): Endpoint => {
    const meta = join(config, 'contexts/meta', folder, 'meta.json');
    if (!existsSync(meta)) throw new Error('there is no such context. "docker context ls" lists them.');
    const address = readJson<{ Endpoints?: { docker?: { Host?: string } } }>(meta)?.Endpoints?.docker?.Host;
    const certificates = join(config, 'contexts/tls', folder, 'docker');
    return parseEndpoint(String(address ?? ''), existsSync(certificates) ? { folder: certificates } : null);
  };
  return { source: `Docker context "${name}"`, explicit, remedy, endpoint };
}

function readJson<Shape>(path: string): Shape | null {
  try {
    return JSON.parse(decodeText(readFileSync(path)).trim() || 'null') as Shape | null;
  } catch (error) {
    throw new Error(`${path} cannot be read as JSON (${messageOf(error)}). Mend or remove it.`);
  }
}

/** Why a candidate that was contacted did not serve, and what to do. */
export function explainFailure(candidate: Candidate, error: unknown): string {
  const code = (error as NodeJS.ErrnoException).code ?? '';
  if (code === 'EACCES' || code === 'EPERM') {
    return 'permission denied. Join the group that owns the socket and log in again, or use a rootless engine.';
  }
  if (/CERT|TLS|SSL|EPROTO|SIGNATURE/.test(code)) {
    return `TLS failed (${code}). Check DOCKER_TLS_VERIFY, and ca.pem, cert.pem and key.pem in DOCKER_CERT_PATH.`;
  }
  const causes: Record<string, string> = {
    ENOENT: 'there is no such socket',
    ECONNREFUSED: 'nothing listens there',
    ECONNRESET: 'the connection was dropped',
    ENOTFOUND: 'the host name is unknown',
    ABORT_ERR: 'it did not answer in time',
  };
  return `${causes[code] ?? messageOf(error)}. ${candidate.remedy}`;
}
