import { InfrastructureError, messageOf } from '../common/errors.ts';
import { explainFailure, listCandidates } from './candidates.ts';
import type { Candidate } from './candidates.ts';
import { formatEndpoint } from './endpoint.ts';
import type { Endpoint } from './endpoint.ts';
import type { EngineInfo } from './engine-info.ts';
import { ping } from './ping.ts';
import type { EngineProduct } from './ping.ts';
import { startPodmanService } from './podman-service.ts';
import { closingSignal, noteForCleanUp } from './clean-up/run-folder.ts';
import type { RunScope } from './clean-up/run-scope.ts';

export type { EngineInfo } from './engine-info.ts';

// Generous, because systemd may have to start the engine behind a socket first.
const PING_TIMEOUT_MS = 15_000;

/** Finds the engine to use, and starts a private Podman service when none answers. */
export async function findEngine(
  scope: RunScope,
  candidates: readonly Candidate[] = listCandidates(process.env),
  { startsPodman = true }: { startsPodman?: boolean } = {},
): Promise<EngineInfo> {
  const engine = await firstEngine(candidates, scope, startsPodman);
  closingSignal(scope.dir).throwIfAborted();
  noteForCleanUp(scope.dir, 'engine', engine);
  return engine;
}

/** The first candidate that answers, else a private service unless the user chose a candidate. */
async function firstEngine(
  candidates: readonly Candidate[],
  scope: RunScope,
  startsPodman: boolean,
): Promise<EngineInfo> {
  const failures: string[] = [];
  for (const candidate of candidates) {
    try {
      return toEngineInfo(await pingCandidate(candidate), false, scope);
    } catch (error) {
      failures.push(`${candidate.source}: ${messageOf(error)}`);
      if (candidate.explicit) throw new InfrastructureError(`No container engine at ${failures.at(-1)}`);
    }
  }
  try {
    if (startsPodman) return toEngineInfo(await startPodmanService(scope.dir), true, scope);
  } catch (error) {
    failures.push(`A private Podman service: ${messageOf(error)}`);
  }
  const list = failures.map((failure) => `\n  - ${failure.replaceAll('\n', '\n    ')}`).join('');
  throw new InfrastructureError(`No container engine is usable. Any one of these would do:${list}`);
}

type Found = EngineProduct & { endpoint: Endpoint };

async function pingCandidate(candidate: Candidate): Promise<Found> {
  const endpoint = candidate.endpoint();
  try {
    return { ...(await ping(endpoint, PING_TIMEOUT_MS)), endpoint };
  } catch (error) {
    throw new Error(explainFailure(candidate, error), { cause: error });
  }
}

function toEngineInfo(found: Found, isPrivate: boolean, scope: RunScope): EngineInfo {
  const product = `${found.kind === 'podman' ? 'Podman' : 'Docker'} ${found.version}`.trim();
  const place = isPrivate ? 'private service' : formatEndpoint(found.endpoint);
  return { ...found, description: `${product} (${place})`, isPrivate, runDir: scope.dir };
}
