import type { Phase } from '../common/phases.ts';
import { secrets } from '../common/secrets.ts';
import { type ArtifactOwner, writeArtifacts } from '../reports/artifacts.ts';
import type { Artifact, RunEvent } from '../reports/record.ts';
import { Evidence } from '../topology/evidence.ts';
import type { HostSet } from '../topology/host-set.ts';
import type { LoggedCommand } from '../transport/command.ts';
import type { RunSettings } from './settings.ts';

/** The worker that keeps artifacts. */
export interface Keeper {
  /** The run's settings. */
  readonly settings: RunSettings;
  /** The label of the worker's distro. */
  readonly distro: string;
  /** Passes an event on to the user. */
  tell(event: RunEvent): void;
}

/** Writes a folder of artifacts, with the secrets hidden. */
export function keepArtifacts(
  { settings, distro }: Keeper,
  owner: Omit<ArtifactOwner, 'distro'>,
  commands: readonly LoggedCommand[],
  artifacts: readonly Artifact[],
): Promise<{ folder: string; files: string[] }> {
  return writeArtifacts(
    settings.artifactsDir,
    { distro, ...owner },
    secrets.hide(commands),
    artifacts.map(({ name, content }) => ({ name, content: secrets.hide(content) })),
    settings.compressArtifacts,
  );
}

/** Keeps the files that are listed for a phase of set-up or teardown, if `--artifacts` wants them. */
export async function keepPhaseArtifacts(
  keeper: Keeper,
  set: HostSet,
  phase: Phase,
  hasFailed: boolean,
): Promise<void> {
  const { artifacts: when } = keeper.settings;
  if (when === 'never' || (when === 'on-failure' && !hasFailed)) return;
  const evidence = new Evidence();
  await evidence.addListed(set, phase);
  if (evidence.artifacts.length === 0 && !hasFailed) return;
  const { name } = set.topology;
  const owner = { file: 'topology', name: `${name}.${phase}`, id: `${name} ${phase}` };
  const { folder } = await keepArtifacts(keeper, owner, set.lease.log.commands, evidence.artifacts);
  if (hasFailed)
    keeper.tell({ type: 'notice', distro: keeper.distro, text: `Artifacts of ${phase}: ${folder}` });
}
