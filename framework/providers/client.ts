import { createRequire } from 'node:module';
import type Dockerode from 'dockerode';
import { clearTimeout, setTimeout } from '../common/clock.ts';
import { messageOf } from '../transport/errors.ts';
import { connectionOptions, usesTls } from './endpoint.ts';
import type { Endpoint } from './endpoint.ts';

const require = createRequire(import.meta.url);

// gRPC, SSH and the like: they are unused here, and take most of dockerode's load time.
const UNUSED_PARTS = ['./session.js', 'tar-fs', 'docker-modem/lib/ssh.js', 'docker-modem/lib/http_duplex.js'];

/** Loads dockerode. The parts that the harness does not use load when somebody else does. */
export function loadDockerode(): typeof Dockerode {
  const fromDockerode = createRequire(require.resolve('dockerode'));
  const deferred: string[] = [];
  for (const name of UNUSED_PARTS) {
    try {
      const path = fromDockerode.resolve(name);
      if (require.cache[path]) continue;
      require.cache[path] = {
        id: path,
        filename: path,
        loaded: true,
        exports: lazily(path),
      } as NodeJS.Module;
      deferred.push(path);
    } catch {
      // Another version has other files, and merely loads more slowly.
    }
  }
  try {
    return require('dockerode') as typeof Dockerode;
  } finally {
    for (const path of deferred) delete require.cache[path];
  }
}

function lazily(path: string): unknown {
  const real = (): (() => unknown) => require(path) as () => unknown;
  return new Proxy(function unloaded(): void {}, {
    get: (_, key): unknown => Reflect.get(real(), key),
    apply: (_, self, args): unknown => Reflect.apply(real(), self, args),
    construct: (_, args): object => Reflect.construct(real(), args) as object,
  });
}

let loaded: typeof Dockerode | undefined;

/** A dockerode client for an endpoint. The library is loaded on first use. */
export function clientFor(endpoint: Endpoint): Dockerode {
  const Docker = (loaded ??= loadDockerode());
  const options = {
    // Spelled out, because dockerode fills whatever is left open from the environment.
    host: undefined,
    port: undefined,
    ca: undefined,
    cert: undefined,
    key: undefined,
    timeout: undefined,
    protocol: usesTls(endpoint) ? 'https' : 'http',
    ...connectionOptions(endpoint),
  } as const;

  // Its constructor also throws on a DOCKER_HOST that it cannot parse, or on a missing certificate.
  const { DOCKER_HOST: address } = process.env;
  delete process.env['DOCKER_HOST'];
  try {
    return new Docker(options);
  } finally {
    if (address !== undefined) process.env['DOCKER_HOST'] = address;
  }
}

/** The HTTP status of an engine's refusal. Undefined when the engine was not reached. */
export function statusOf(error: unknown): number | undefined {
  return (error as { statusCode?: number } | null)?.statusCode;
}

/** An engine's own words, without dockerode's guess at what the status means. */
export function engineMessage(error: unknown): string {
  return messageOf(error)
    .replace(/^\(HTTP code \d+\) .*? - /, '')
    .trim();
}

/** Why a request failed: the engine's refusal, or that there was no answer. */
export function engineFailure(error: unknown): string {
  const message = engineMessage(error);
  return statusOf(error) === undefined ? `the container engine is gone or stuck (${message})` : message;
}

/** Rejects when `work` takes too long, so that a frozen engine cannot hold the run. */
export async function within<Result>(timeoutMs: number, work: Promise<Result>): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(
      () => reject(new Error(`the engine did not answer within ${timeoutMs / 1000} s`)),
      timeoutMs,
    );
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}
