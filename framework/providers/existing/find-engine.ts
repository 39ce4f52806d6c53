import { type Candidate, listCandidates } from '../../engine/candidates.ts';
import { type EngineInfo, findEngine } from '../../engine/engine.ts';
import type { RunScope } from '../../engine/clean-up/run-scope.ts';
import type { ContainerAccess } from './hosts-file/inventory.ts';

const ROOT_PODMAN: Candidate = {
  source: "root's Podman, which sudo: true asks for",
  explicit: true,
  remedy: 'The harness never runs sudo: start podman.socket and run as root, or set CONTAINER_HOST.',
  endpoint: () => ({ socketPath: '/run/podman/podman.sock' }),
};

/** The engine that the `podman` or `docker` command would use. */
export function findEngineOfType(
  scope: RunScope,
  { type, sudo }: Pick<ContainerAccess, 'type' | 'sudo'>,
): Promise<EngineInfo> {
  const isPodman = ({ source }: Candidate): boolean => /^(CONTAINER_HOST|(Rootless )?Podman)/.test(source);
  if (type === 'docker') {
    const candidates = listCandidates({ ...process.env, CONTAINER_HOST: undefined });
    return findEngine(
      scope,
      candidates.filter((one) => !isPodman(one)),
      { startsPodman: false },
    );
  }
  const candidates = listCandidates({ ...process.env, DOCKER_HOST: undefined, DOCKER_CONTEXT: undefined });
  const needsRoot = sudo && process.getuid?.() !== 0 && !candidates[0]?.explicit;
  return findEngine(scope, needsRoot ? [ROOT_PODMAN] : candidates.filter(isPodman));
}
