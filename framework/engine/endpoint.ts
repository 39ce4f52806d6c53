import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Where an engine listens. */
export type Endpoint = { socketPath: string } | { host: string; port: number; tls: Tls | null };

/** How to secure a TCP connection. The engine's certificate is always verified. */
export interface Tls {
  /** Holds ca.pem, cert.pem and key.pem, or some of them. */
  folder: string;
}

/** What Node's http and https modules need to reach an endpoint. */
export interface ConnectionOptions {
  socketPath?: string;
  host?: string;
  port?: number;
  ca?: Buffer;
  cert?: Buffer;
  key?: Buffer;
}

const FORMS = 'Write unix:///path/to/socket or tcp://host:port.';

/** Reads an address as in `DOCKER_HOST`. Throws an error that says what to write instead. */
export function parseEndpoint(address: string, tls: Tls | null): Endpoint {
  const [, scheme = '', rest = ''] = /^(?:([a-z][a-z\d+]*):\/\/)?(.*)$/is.exec(address.trim()) ?? [];
  const kind = scheme.toLowerCase();
  if (kind === 'unix' || kind === 'npipe' || (kind === '' && /^(\.{0,2}\/|unix:\/)/.test(rest))) {
    if (rest === '') throw new Error(`it names no socket. ${FORMS}`);
    return { socketPath: rest.replace(/^unix:/, '') };
  }
  if (kind === 'ssh') {
    throw new Error(
      'ssh:// is not supported, because the client library would not check the host key. ' +
        'Forward the socket with "ssh -NL /tmp/engine.sock:REMOTE_SOCKET HOST" and use unix:///tmp/engine.sock.',
    );
  }
  const url = URL.canParse(`tcp://${rest}`) ? new URL(`tcp://${rest}`) : null;
  const isTcp = ['tcp', 'http', 'https'].includes(kind) || (kind === '' && Boolean(url?.port));
  if (!isTcp || url === null || url.hostname === '' || url.username !== '' || url.pathname.length > 1) {
    throw new Error(`it is not an engine's address. ${FORMS}`);
  }
  if (kind === 'https' && tls === null) {
    throw new Error('https:// needs DOCKER_TLS_VERIFY=1, and the certificates in DOCKER_CERT_PATH.');
  }
  const port = url.port === '' ? (tls === null ? 2375 : 2376) : Number(url.port);
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port, tls };
}

/** An endpoint, written as in `DOCKER_HOST`. */
export function formatEndpoint(endpoint: Endpoint): string {
  if ('socketPath' in endpoint) return `unix://${endpoint.socketPath}`;
  return `tcp://${endpoint.host.includes(':') ? `[${endpoint.host}]` : endpoint.host}:${endpoint.port}`;
}

/** Whether the connection is made with TLS. */
export function usesTls(endpoint: Endpoint): boolean {
  return 'tls' in endpoint && endpoint.tls !== null;
}

/** The options that reach an endpoint, with its certificates read. */
export function connectionOptions(endpoint: Endpoint): ConnectionOptions {
  if ('socketPath' in endpoint) return { socketPath: endpoint.socketPath };
  const { host, port, tls } = endpoint;
  const options: ConnectionOptions = { host, port };
  for (const part of ['ca', 'cert', 'key'] as const) {
    const path = tls && join(tls.folder, `${part}.pem`);
    if (path && existsSync(path)) options[part] = readFileSync(path);
  }
  return options;
}
