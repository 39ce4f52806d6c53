import { createRequire } from 'node:module';
import type Dockerode from 'dockerode';
import { clearTimeout, setTimeout } from '../common/clock.ts';
import { messageOf } from '../common/errors.ts';
import { connectionOptions, usesTls } from './endpoint.ts';
import type { Endpoint } from './endpoint.ts';

const require = createRequire(import.meta.url);

/** A dockerode client for an endpoint. */
export function clientFor(endpoint: Endpoint): Dockerode {
  // It is not imported, so that a run which builds nothing does not wait for it to load.
  const Docker = require('dockerode') as typeof Dockerode;
  const protocol = usesTls(endpoint) ? 'https' : 'http';
  return withoutDockerHost(() => new Docker({ protocol, ...connectionOptions(endpoint) }));
}

/**
 * dockerode has no option to ignore the environment. Whenever DOCKER_HOST is set, it prefers that host to a
 * socket that it is given, and throws if the value is blank or DOCKER_CERT_PATH lacks a client certificate.
 */
function withoutDockerHost(create: () => Dockerode): Dockerode {
  const { DOCKER_HOST: address } = process.env;
  delete process.env['DOCKER_HOST'];
  try {
    return create();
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
