import { createHash } from 'node:crypto';
import { relative, resolve } from 'node:path';
import type { TestSpecification, Vitest } from 'vitest/node';
import { clearTimeout, setTimeout } from '../common/clock.ts';
import { Collector } from '../vitest/collector.ts';
import { renderJunit } from '../reports/junit.ts';
import { Progress } from '../reports/progress.ts';
import type { RunEvent } from '../reports/record.ts';
import { Recorder } from '../reports/recorder.ts';
import { replaceFile } from '../reports/replace-file.ts';
import type { RunResults } from '../reports/result.ts';
import type { RunHeader } from '../reports/run-file.ts';
import type { Broker, DebugSession } from '../runner/broker.ts';
import { isSelected } from '../runner/selection.ts';
import type { RunSettings } from '../runner/settings.ts';
import { messageOf } from '../transport/errors.ts';
import { debugShell } from './attach.ts';
import { collectSelected, nothingSelected } from './collect.ts';
import { EXIT } from './exit-status.ts';
import { listValues, type Arguments } from './flags.ts';
import { findSpecifications, openVitest, warmUpTransform } from './open-vitest.ts';
import { makePlan, type Plan } from './plan.ts';
import { chooseReporters, type ReporterChoice } from './reporters.ts';
import { onAbort } from './signals.ts';
import { runFiles } from './stranded-files.ts';
import { Verdict } from './verdict.ts';

// How long a test that was interrupted may take to put its host back.
const TEARDOWN_MS = 5000;
// The engine's libraries take a while to load, so the first worker is forked before them.
const WARM_UP_DELAY_MS = 60;

/** The broker's listeners. It starts before there is anybody to tell, so they are filled in later. */
export interface RunHooks {
  /** What it reported until then. */
  readonly early: readonly RunEvent[];
  /** Hears an event. */
  onEvent: (event: RunEvent) => void;
  /** Opens the shell of `--debug-on-failure`. */
  onDebug: (session: DebugSession) => Promise<void>;
}

/** What has been started before vitest. */
export interface RunContext {
  /** The broker. */
  readonly broker: Broker;
  /** The broker's listeners. */
  readonly hooks: RunHooks;
  /** Aborts at Ctrl-C. */
  readonly interruption: AbortSignal;
  /** Whether tests are picked by marker. */
  readonly hasMarkerFilter: boolean;
}

/** Runs the selected tests, reports on them and returns the exit status. */
export async function runTests(args: Arguments, settings: RunSettings, context: RunContext): Promise<number> {
  const plan = makePlan(args, settings);
  const { shard, options } = plan;
  const reporters = chooseReporters(listValues(args, 'reporter'), options.outputFile);
  // A shard cannot tell from its own tests whether -t matches any.
  const collectsFirst =
    context.hasMarkerFilter ||
    options.includeTaskLocation ||
    (shard !== null && options.testNamePattern !== undefined);
  const wanted = collectsFirst ? await filesWorthRunning(plan, context.interruption) : null;
  if (context.interruption.aborted) return EXIT.interrupted;

  const collector = new Collector((record) => isSelected(record, settings.selection));
  const vitest = await openVitest(plan, context.broker.socket, {
    reporters: [collector, ...reporters.names],
    passWithNoTests: true,
    ...(shard && { shard: `${shard.index}/${shard.count}` }),
  });
  const stream = reporters.takesStdout ? process.stderr : process.stdout;
  const progress = new Progress(stream, { verbose: settings.verbose, shared: reporters.showsTests });
  let recorder: Recorder;
  let verdict: Verdict;
  let warmUp: NodeJS.Timeout | undefined;
  try {
    const specifications = (await findSpecifications(vitest, plan)).filter(
      (each) => wanted?.has(each.moduleId) ?? true,
    );
    // A run that may yet select nothing must not start an engine.
    const [first] = specifications;
    if (first && options.testNamePattern === undefined) {
      warmUp = setTimeout(() => {
        context.broker.warmUp();
        warmUpTransform(first);
      }, WARM_UP_DELAY_MS);
    }
    const distros = vitest.projects.map(({ name }) => name);
    recorder = new Recorder({ ...settings, root: plan.files.dir, distros, shard: shardOf(plan) });
    verdict = new Verdict(recorder, progress, { root: settings.root, showsTests: !reporters.showsTests });
    collector.listener = verdict;
    // vitest's own reporters would take a second round for the whole run.
    const resumable = reporters.names.length === 0 && !options.bail;
    await execute({ vitest, specifications, collector, verdict, progress, resumable }, context);
  } finally {
    clearTimeout(warmUp);
    await vitest.close();
  }
  await context.broker.close().catch((error: unknown) => verdict.fail(messageOf(error), EXIT.infrastructure));

  if (context.interruption.aborted)
    verdict.fail('The run was interrupted; these are the results so far.', EXIT.interrupted);
  if (verdict.isEmpty && shard)
    progress.print(`Shard ${shard.index}/${shard.count} has none of the selected tests.`);
  else if (verdict.isEmpty && !options.passWithNoTests)
    verdict.fail(nothingSelected(plan).message, EXIT.usage);
  try {
    writeRequestedJunit(reporters, recorder.results);
  } catch (error) {
    verdict.fail(`Cannot write the file of --outputFile: ${messageOf(error)}`, EXIT.infrastructure);
  }
  return verdict.conclude();
}

interface Parts {
  readonly vitest: Vitest;
  readonly specifications: TestSpecification[];
  readonly collector: Collector;
  readonly verdict: Verdict;
  readonly progress: Progress;
  readonly resumable: boolean;
}

async function execute(
  { vitest, specifications, collector, verdict, progress, resumable }: Parts,
  context: RunContext,
): Promise<void> {
  const { broker, hooks, interruption } = context;
  let hasHosts = false;
  const cancel = (): Promise<void> => {
    collector.stop(interruption.aborted ? 'interrupted' : 'gave up');
    return vitest.cancelCurrentRun('keyboard-input');
  };
  hooks.onDebug = (session) => progress.pause(() => debugShell(session, interruption));
  hooks.onEvent = (event) => {
    if (interruption.aborted) return;
    hasHosts ||= event.type === 'ready';
    verdict.onEvent(event);
    if (verdict.isHopeless && !collector.isStopping) void cancel();
  };
  await vitest.standalone();
  for (const event of hooks.early) hooks.onEvent(event);
  onAbort(interruption, () => {
    progress.print('Interrupted: cleaning up. Another Ctrl-C exits at once.');
    void cancel();
    // A worker that waits for an image is freed only when the broker closes. The caller reports its errors.
    const abandon = (): void => {
      broker.hurry();
      broker.close().catch(() => {});
    };
    setTimeout(abandon, hasHosts ? TEARDOWN_MS : 0);
  });
  if (collector.isStopping) return;
  const stranded = await runFiles(vitest, specifications, () => resumable && !collector.isStopping);
  if (stranded.length === 0 || collector.isStopping) return;
  const names = stranded.map(({ moduleId }) => relative(vitest.config.root, moduleId)).join(', ');
  verdict.fail(`These files did not run, because their worker process ended: ${names}`, EXIT.infrastructure);
}

async function filesWorthRunning(plan: Plan, interruption: AbortSignal): Promise<Set<string>> {
  const { tests, broken } = await collectSelected(plan).catch((error: unknown) => {
    if (interruption.aborted) return { tests: [], broken: [] };
    throw error;
  });
  return new Set([...tests, ...broken].map(({ file }) => resolve(plan.files.dir, file)));
}

// Nothing in a series depends on the machine, since shards run on several.
function shardOf({ shard, settings, files, options }: Plan): RunHeader['shard'] {
  if (!shard) return null;
  const filters = files.filters.map((filter) => filter.replace(files.dir, ''));
  const what = JSON.stringify([
    shard.count,
    settings.distros,
    settings.selection,
    filters,
    options.testNamePattern,
  ]);
  return { ...shard, series: createHash('sha256').update(what).digest('hex').slice(0, 12) };
}

function writeRequestedJunit({ junit }: ReporterChoice, results: RunResults): void {
  if (junit?.file) replaceFile(junit.file, renderJunit(results));
  else if (junit) process.stdout.write(renderJunit(results));
}
