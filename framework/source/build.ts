import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InfrastructureError, messageOf } from '../common/errors.ts';
import { withBuildLock } from '../images/build-lock.ts';
import type { Distro } from '../images/distro.ts';
import type { EngineInfo } from '../engine/engine.ts';
import type { Progress } from '../images/progress.ts';
import { describeWarnings, excerptOf, warningsIn } from './build-log.ts';
import { Builder, builderTools } from './builder.ts';
import type { BuildOptions, Changes } from './builder.ts';
import { loadSnapshot, saveSnapshot } from './cache.ts';
import type { Snapshot } from './cache.ts';
import { lostContainers, sumCounters } from './counters.ts';
import { describeTree } from './describe-tree.ts';
import { parseGcov } from './gcov.ts';
import type { FileCounts } from './gcov.ts';
import type { Overlay } from './overlay.ts';
import { ensureBuilderImage } from './recipe.ts';
import { Symboliser } from './symboliser.ts';
import { isBuildSystem, readSourceTree } from './tree.ts';
import type { SourceFiles } from './tree.ts';

/** What to build. */
export interface SourceRequest extends BuildOptions {
  /** The tree's folder. */
  source: string;
  /** The run that the build belongs to. */
  runId: string;
}

/** A tree that has been built for one distro. */
export interface SourceBuild {
  /** The tree and its commit. */
  description: string;
  /** What to put on each of the distro's containers. */
  overlay: Overlay;
  /** Makes the backtraces of its programs readable. */
  symboliser: Symboliser;
  /** The counts that containers have handed in, and how many containers handed in none. */
  coverage(): Promise<{ counts: FileCounts[]; lost: number }>;
}

interface Job extends SourceRequest {
  engine: EngineInfo;
  image: string;
  files: SourceFiles;
  key: string;
  progress: Progress;
}

type Built = Snapshot & { programs: Buffer };

/** A first build compiles every file, so most of its warnings are not about the user's edits. */
const FIRST_BUILD_WARNINGS = 5;

/** Builds a tree for the distro whose image is `baseImage`, redoing only what its edits call for. */
export async function buildFromSource(
  engine: EngineInfo,
  distro: Distro,
  baseImage: string,
  request: SourceRequest,
  progress: Progress,
): Promise<SourceBuild> {
  const { source, runId, configureFlags, gcov, sanitizers } = request;
  const description = describeTree(source);
  const files = readSourceTree(source);
  const image = await ensureBuilderImage(engine, distro, { image: baseImage, runId }, progress);

  // make does not notice a change to any of these, so each combination has a workspace of its own.
  const buildSystem = [...files]
    .filter(([path]) => isBuildSystem(path))
    .map(([path, content]) => [path, digest(content)]);
  const key = digest(
    JSON.stringify([source, image, configureFlags, gcov, sanitizers, builderTools(), buildSystem]),
  );
  const job = { ...request, engine, image, files, key, progress };
  const { programs, workspace } = await withBuildLock(engine, `${source} for ${distro.label}`, progress, () =>
    update(job),
  );

  const folder = mkdtempSync(join(engine.runDir, 'build-'));
  const overlay = {
    programsFile: join(folder, 'programs.tar'),
    countersDir: gcov ? join(folder, 'counters') : null,
  };
  writeFileSync(overlay.programsFile, programs);
  if (overlay.countersDir) mkdirSync(overlay.countersDir);

  async function coverage(): ReturnType<SourceBuild['coverage']> {
    const { countersDir } = overlay;
    const counters = countersDir && (await sumCounters(countersDir));
    const json = counters
      ? await Builder.use(engine, { image, runId, workspace }, (builder) => builder.gcov(counters))
      : '';
    return { counts: parseGcov(json, files), lost: countersDir ? lostContainers(countersDir) : 0 };
  }
  const symboliser = new Symboliser(programs, files, (program, offsets) =>
    Builder.use(engine, { image, runId, workspace: undefined }, (builder) =>
      builder.addr2line(program, offsets),
    ),
  );
  return { description: await description, overlay, symboliser, coverage };
}

async function update(job: Job): Promise<Built> {
  const { source, progress } = job;
  const last = loadSnapshot(job.key);
  const digests = new Map([...job.files].map(([path, content]) => [path, digest(content)]));
  const changes: Changes = {
    changed: new Map([...job.files].filter(([path]) => last?.digests.get(path) !== digests.get(path))),
    deleted: [...(last?.digests.keys() ?? [])].filter((path) => !digests.has(path)),
  };
  const paths = [...changes.changed.keys(), ...changes.deleted];
  if (last?.programs && paths.length === 0) return { ...last, programs: last.programs };

  const others = paths.length > 1 ? ` and ${paths.length - 1} more` : '';
  progress(
    last && paths.length > 0
      ? `Rebuilding shadow for ${paths[0]}${others}`
      : `Building shadow from ${source}`,
    false,
  );
  return Builder.use(job.engine, { ...job, workspace: last?.workspace }, async (builder) => {
    const { succeeded, output } = await builder.make(changes, job, progress);
    if (!succeeded) {
      // A first build keeps what it got done. A later one would hold objects older than their sources.
      if (!last) keep(job, { digests, workspace: await builder.workspace(), programs: null });
      throw new InfrastructureError(`Building shadow from ${source} failed:\n${excerptOf(output)}`);
    }
    const warnings = warningsIn(output, job.files);
    if (warnings.length > 0)
      progress(describeWarnings(warnings, last?.programs ? Infinity : FIRST_BUILD_WARNINGS), false);
    const [programs, workspace] = await Promise.all([builder.programs(), builder.workspace()]);
    const built = { digests, workspace, programs };
    keep(job, built);
    return built;
  });
}

function keep({ key, progress }: Job, snapshot: Snapshot): void {
  try {
    saveSnapshot(key, snapshot);
  } catch (error) {
    progress(`The next run must build again, since this build cannot be kept: ${messageOf(error)}`, false);
  }
}

function digest(content: Buffer | string): string {
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}
