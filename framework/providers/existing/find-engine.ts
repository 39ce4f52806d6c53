import { existsSync } from 'node:fs';

import { type Candidate, listCandidates } from '../../engine/candidates.ts';
import { type EngineInfo, findEngine } from '../../engine/engine.ts';
import type { RunScope } from '../../engine/clean-up/run-scope.ts';
import type { EngineKind } from '../provider.ts';

const ROOT_SOCKETS = { podman: '/run/podman/podman.sock', docker: '/var/run/docker.sock' } as const;

/** The engine that the `podman` or `docker` command would use, if this user can reach it. */
export function findEngineOfType(scope: RunScope, { type, sudo }: EngineKind): Promise<EngineInfo> {
  // Where Docker runs in a VM of the user's, root has no engine of its own.
  const needsRoot =
    sudo && process.getuid?.() !== 0 && (type === 'podman' || existsSync(ROOT_SOCKETS.docker));
  const candidates = needsRoot ? [rootCandidate(type)] : candidatesOf(type);
  return findEngine(scope, candidates, { startsPodman: type === 'podman' && !needsRoot });
}

/** Where `sudo: true` looks for the engine: where a variable says, or else at root's socket. */
export function rootCandidate(type: EngineKind['type']): Candidate {
  const [first] = candidatesOf(type);
  if (first?.explicit) return first;
  const socketPath = ROOT_SOCKETS[type];
  return { source: socketPath, explicit: false, remedy: 'Start it.', endpoint: () => ({ socketPath }) };
}

function candidatesOf(type: EngineKind['type']): Candidate[] {
  const isPodman = ({ source }: Candidate): boolean => /^(CONTAINER_HOST|(Rootless )?Podman)/.test(source);
  return type === 'docker'
    ? listCandidates({ ...process.env, CONTAINER_HOST: undefined }).filter((one) => !isPodman(one))
    : listCandidates({ ...process.env, DOCKER_HOST: undefined, DOCKER_CONTEXT: undefined }).filter(isPodman);
}
