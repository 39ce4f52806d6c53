import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { connect, isIP, type Socket } from 'node:net';
import { connect as connectTls, type ConnectionOptions } from 'node:tls';

/** An Incus server that is reached over TLS. Its keys and certificates are named by their paths. */
export interface IncusServerAddress {
  /** Its `https:` address. */
  readonly url: string;
  /** The certificate that it must show, or `null` for any that this machine trusts. */
  readonly serverCertificate: string | null;
  /** The certificate that it knows the user by. */
  readonly clientCertificate: string;
  /** That certificate's key. */
  readonly clientKey: string;
}

/** Where an Incus daemon listens, and which of its projects to use. Plain JSON without any secret. */
export interface IncusEndpoint {
  /** The path of a local socket, or a server. */
  readonly address: string | IncusServerAddress;
  /** The project that holds the instances and images. */
  readonly project: string;
}

/** The socket's path or the server's address, for messages. */
export function describeEndpoint({ address }: IncusEndpoint): string {
  return typeof address === 'string' ? address : address.url;
}

/** The value of a request's `Host` header. */
export function hostOf({ address }: IncusEndpoint): string {
  return typeof address === 'string' ? 'incus' : new URL(address.url).host;
}

/** Opens a connection for one request or websocket. */
export function dial({ address }: IncusEndpoint): Socket {
  if (typeof address === 'string') return connect(address);
  const { hostname, port } = new URL(address.url);
  const host = hostname.replace(/^\[|\]$/g, '');
  return connectTls({
    host,
    port: Number(port || 443),
    ...(isIP(host) === 0 && { servername: host }),
    cert: readFileSync(address.clientCertificate),
    key: readFileSync(address.clientKey),
    ...(address.serverCertificate !== null && pinTo(readFileSync(address.serverCertificate))),
  }).setNoDelay(true);
}

// A server signs its own certificate, which seldom names the address that the user reaches it at.
function pinTo(certificate: Buffer): ConnectionOptions {
  const { raw: pinned } = new X509Certificate(certificate);
  return {
    ca: certificate,
    allowPartialTrustChain: true,
    checkServerIdentity: (_, { raw }) =>
      raw.equals(pinned) ? undefined : new Error('its certificate is not the one that was stored'),
  };
}
