import type { IncomingMessage } from 'node:http';
import { usesTls } from './endpoint.ts';
import type { Endpoint } from './endpoint.ts';
import { openRequest } from './request.ts';

/** What an engine says about itself. */
export interface EngineProduct {
  /** Which of the two engines it is. */
  kind: 'docker' | 'podman';
  /** Its version, or empty when it does not say. */
  version: string;
}

/**
 * Asks who listens at an endpoint. The headers of `/_ping` have the answer.
 * `/version` would be slow, because it makes Podman query the package manager.
 */
export async function ping(endpoint: Endpoint, timeoutMs: number): Promise<EngineProduct> {
  const request = await openRequest(endpoint, { path: '/_ping', signal: AbortSignal.timeout(timeoutMs) });
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request.on('response', resolve).on('error', reject).end();
  });
  response.destroy();

  const { server = '', 'libpod-api-version': podman, 'api-version': api } = response.headers;
  if (response.statusCode === 400 && 'host' in endpoint && !usesTls(endpoint)) {
    throw new Error('it answers with HTTP 400, as an engine does that wants TLS (DOCKER_TLS_VERIFY=1)');
  }
  if (response.statusCode !== 200 || api === undefined) {
    throw new Error(
      `it answers with HTTP ${response.statusCode}, but not as a working Docker or Podman does`,
    );
  }
  if (podman !== undefined) return { kind: 'podman', version: String(podman) };
  return { kind: 'docker', version: /^Docker\/(\S+)/.exec(String(server))?.[1] ?? '' };
}

/** Whether an engine answers there. */
export function answers(endpoint: Endpoint, timeoutMs: number): Promise<boolean> {
  return ping(endpoint, timeoutMs).then(
    () => true,
    () => false,
  );
}
