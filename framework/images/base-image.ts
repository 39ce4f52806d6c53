import type { ImageInspectInfo } from 'dockerode';
import { clearTimeout, setTimeout } from '../common/clock.ts';
import { InfrastructureError, messageOf, UsageError } from '../common/errors.ts';
import { BOOTSTRAP_REPOSITORY, bootstrapDebian, bootstrapFor } from './bootstrap.ts';
import { withBuildLock } from './build-lock.ts';
import { clientFor, engineFailure, engineMessage, statusOf, within } from '../engine/client.ts';
import type { EngineInfo } from '../engine/engine-info.ts';
import { askEngine } from '../engine/request.ts';
import { BOOTSTRAPPED_LABEL } from '../engine/clean-up/labels.ts';
import { followProgress, OutputLog } from './progress.ts';
import type { Progress } from './progress.ts';
import { closingSignal } from '../engine/clean-up/run-folder.ts';

/** An image that the engine holds. */
export interface LocalImage {
  /** Its name. */
  image: string;
  /** The hash of its content. */
  id: string;
  /** Whether mmdebstrap made it, or the image at the bottom of it. */
  isBootstrapped: boolean;
  /** The processor that its programs are for, such as `amd64`. */
  processor: string;
}

const PULL_SILENCE_MS = 90_000;

/** When base images are pulled, from `SHADOW_TEST_PULL`. */
export function pullPolicy(): 'missing' | 'never' | 'always' {
  const value = process.env['SHADOW_TEST_PULL']?.trim().toLowerCase() || 'missing';
  if (value === 'missing' || value === 'never' || value === 'always') return value;
  throw new UsageError(`SHADOW_TEST_PULL is "${value}". Use missing (the default), never or always.`);
}

/** Looks an image up in the engine. */
export async function findImage(engine: EngineInfo, image: string): Promise<LocalImage | null> {
  try {
    const inspection = askEngine<ImageInspectInfo>(engine.endpoint, {
      method: 'GET',
      path: `/images/${image}/json`,
    });
    const { Id, Config, Architecture } = await within(60_000, inspection);
    const isBootstrapped =
      image.startsWith(`${BOOTSTRAP_REPOSITORY}:`) || Boolean(Config?.Labels?.[BOOTSTRAPPED_LABEL]);
    return { image, id: Id, isBootstrapped, processor: Architecture };
  } catch (error) {
    if (statusOf(error) === 404) return null;
    const failure = `${engine.description} could not look up the image ${image}: ${engineFailure(error)}`;
    throw new InfrastructureError(failure, { cause: error });
  }
}

/** A base image, or the bootstrapped one that replaces it, if the engine holds either. */
export async function findBase(engine: EngineInfo, image: string): Promise<LocalImage | null> {
  const bootstrap = bootstrapFor(image);
  const [real, replacement] = await Promise.all([
    findImage(engine, image),
    bootstrap && findImage(engine, bootstrap.image),
  ]);
  return real ?? replacement;
}

/** The processor that the engine builds for on this base. The image is asked first, since Podman is slow to name its own. */
export async function processorFor(engine: EngineInfo, base: string): Promise<string> {
  const present = await findBase(engine, base);
  if (present) return present.processor;
  const version = askEngine<{ Arch: string }>(engine.endpoint, { method: 'GET', path: '/version' });
  return (await within(60_000, version)).Arch;
}

/** Gets a base image: from the engine, else from its registry, else, for Debian, from mmdebstrap. */
export async function obtainBase(engine: EngineInfo, image: string, progress: Progress): Promise<LocalImage> {
  const policy = pullPolicy();
  const isLocal = image.startsWith('localhost/');
  const mustPull = policy === 'always' && !isLocal;
  const present = mustPull ? null : await findBase(engine, image);
  if (present) return present;

  const reasons: string[] = [];
  const attempt = (work: Promise<void>): Promise<unknown> =>
    work.catch((error: unknown) => reasons.push(messageOf(error)));
  if (isLocal) reasons.push('an image under localhost/ cannot be pulled.');
  else if (policy === 'never') reasons.push('SHADOW_TEST_PULL=never forbids pulling it.');
  else await attempt(pull(engine, image, progress));

  const bootstrap = bootstrapFor(image);
  if (reasons.length > 0 && bootstrap && !mustPull) {
    await withBuildLock(engine, bootstrap.image, progress, async () => {
      if (!(await findImage(engine, bootstrap.image)))
        await attempt(bootstrapDebian(engine, bootstrap, progress));
    });
  }
  const obtained = mustPull && reasons.length > 0 ? null : await findBase(engine, image);
  if (obtained) return obtained;
  throw new InfrastructureError(
    `The base image ${image} is not available to ${engine.description}:` +
      reasons.map((reason) => `\n  - ${reason.replaceAll('\n', '\n    ')}`).join('') +
      `\nCheck its name and release, or get it with "${engine.kind} pull" or "${engine.kind} load".`,
  );
}

async function pull(engine: EngineInfo, image: string, progress: Progress): Promise<void> {
  progress(`Pulling ${image}`, false);
  const docker = clientFor(engine.endpoint);
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const closing = closingSignal(engine.runDir);
  closing.throwIfAborted();
  closing.addEventListener('abort', abort);
  const silence = setTimeout(abort, PULL_SILENCE_MS);
  try {
    // With no tag, an engine would pull every tag.
    const tagged = /[:@][^/]*$/.test(image) ? image : `${image}:latest`;
    const response = await docker.pull(tagged, { abortSignal: stop.signal });
    response.on('data', () => silence.refresh());
    await followProgress(response, new OutputLog(progress), stop.signal);
  } catch (error) {
    closing.throwIfAborted();
    const cause = stop.signal.aborted ? `no progress for ${PULL_SILENCE_MS / 1000} s` : engineMessage(error);
    throw new Error(`pulling it failed: ${cause}`, { cause: error });
  } finally {
    clearTimeout(silence);
    closing.removeEventListener('abort', abort);
  }
}
