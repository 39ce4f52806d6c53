import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { onTestFinished, TestRunner } from 'vitest';
import { runOf } from '../../../framework/engine/clean-up/labels.ts';
import { signal } from '../../../framework/engine/processes.ts';
import { readNotes } from '../../../framework/engine/clean-up/run-folder.ts';
import { mergeRuns } from '../../../framework/reports/merge.ts';
import { fullName, type Outcome, type TestResult } from '../../../framework/reports/result.ts';
import { namesIn, storedRuns } from '../../../framework/reports/run-file.ts';
import { engineObjects, findLeftovers, processes, type Traces } from './leftovers.ts';
import { CHECKOUT, removeFolder, temporaryFolder } from './project.ts';

/** The real command. */
export const COMMAND = join(CHECKOUT, 'bin/shadow-test.js');

const WAIT_MS = 300_000;
const JANITOR_MS = 30_000;

/** How to start the command. */
export interface StartOptions {
  /** More variables; `undefined` removes one. Without DOCKER_HOST the run starts a private Podman service. */
  env?: Record<string, string | undefined>;
  /** Standard input; by default it is empty. */
  input?: string;
  /** The program and first arguments to start instead of the command, such as `['npm', 'test']`. */
  command?: [string, ...string[]];
  /** Keeps standard input open for `send`. */
  interactive?: boolean;
  /** Hides the shared Podman service. The run starts its own, on the same storage, so leftovers still show. */
  privateService?: boolean;
}

/** How a run of the command went. */
export interface Finished {
  /** The exit status, or `null` when a signal killed it. */
  status: number | null;
  stdout: string;
  stderr: string;
  /** Both streams, in order of arrival. */
  output: string;
  /** The results that this run stored. */
  tests: TestResult[];
  /** The outcome of each test by its full name; with several distros, by `name [distro]`. */
  outcomes: Record<string, Outcome>;
  /** The artifacts folder. `tests[n].artifacts.folder` is relative to it. */
  artifactsDir: string;
  /** The containers, networks, processes and temporary files that remained, once the janitor has had its time. */
  leftovers: string[];
}

/** Runs the real command in a project's folder, to its end. */
export function shadowTest(
  project: string,
  args: string[] = [],
  options: StartOptions = {},
): Promise<Finished> {
  return startShadowTest(project, args, options).finished;
}

/** Starts the real command, for a test that acts while it runs. */
export function startShadowTest(project: string, args: string[] = [], options: StartOptions = {}) {
  const temporary = temporaryFolder({ keep: true });
  const env: NodeJS.ProcessEnv = { ...cleanEnvironment(), TMPDIR: temporary, NO_COLOR: '1', ...options.env };
  const dockerHost = env['DOCKER_HOST'];
  if (options.privateService) delete env['DOCKER_HOST'];
  const [program, ...first] = options.command ?? [process.execPath, COMMAND];
  const child = execa(program, [...first, ...args], {
    cwd: project,
    env,
    extendEnv: false,
    detached: true,
    reject: false,
    stripFinalNewline: false,
  });
  if (!options.interactive) child.stdin.end(options.input ?? '');
  let output = '';
  let hasEnded = false;
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk: Buffer) => (output += chunk.toString()));

  const pid = child.pid ?? Number.NaN;
  const runIds = new Set<string>();
  const traces: Traces = { group: pid, temporary, runIds, dockerHost };
  const watcher = setInterval(() => {
    for (const name of namesIn(temporary).filter((each) => each.startsWith('shadow-test-run-'))) {
      for (const labels of readNotes(join(temporary, name), 'owner')) runIds.add(runOf(labels) ?? '');
    }
  }, 100);

  const artifactsDir = artifactsDirOf(project, args);
  const before = new Set(storedRuns(artifactsDir).map(({ path }) => path));
  const finished = child.then(async ({ exitCode, stdout, stderr }): Promise<Finished> => {
    hasEnded = true;
    clearInterval(watcher);
    const own = storedRuns(artifactsDir).filter(({ path, header }) =>
      options.command ? !before.has(path) : header.owner.pid === pid,
    );
    const { tests, distros } = mergeRuns(own);
    const keyOf = (test: TestResult) => fullName(test) + (distros.length > 1 ? ` [${test.distro}]` : '');
    const outcomes = Object.fromEntries(tests.map((test) => [keyOf(test), test.outcome]));
    const leftovers = await settledLeftovers(traces);
    removeFolder(temporary);
    return { status: exitCode ?? null, stdout, stderr, output, tests, outcomes, artifactsDir, leftovers };
  });

  // A test that fails half-way must not leave its run waiting for it.
  if (TestRunner.getCurrentTest()) {
    onTestFinished(async () => {
      if (!hasEnded) signal(-pid, 'SIGKILL');
      await finished;
    });
  }

  let readUpTo = 0;
  return {
    /** The command's process ID, which is also its group's. */
    pid,
    finished,
    /** Both streams so far. */
    output: () => output,
    /** Signals the whole group, as a terminal does on Ctrl-C. */
    signalGroup: (name: NodeJS.Signals) => process.kill(-pid, name),
    /** Writes to standard input. */
    send: (text: string) => child.stdin.write(text),
    /** The run's processes, workers included. */
    processes: () => processes(traces),
    /** The IDs of the run's containers. */
    containers: async () =>
      (await engineObjects(traces)).flatMap((each) => /^container (.*)/.exec(each)?.[1] ?? []),
    /** Waits for output that follows the previous match. */
    async waitFor(expected: string) {
      for (const deadline = Date.now() + WAIT_MS; !output.includes(expected, readUpTo); await sleep(20)) {
        if (hasEnded || Date.now() > deadline)
          throw new Error(`"${expected}" did not come. The output was:\n${output}`);
      }
      readUpTo = output.indexOf(expected, readUpTo) + expected.length;
    },
  };
}

// The command must not notice that npm and vitest started these tests.
function cleanEnvironment(): NodeJS.ProcessEnv {
  const isOuter = (name: string) => /^(VITEST|npm_lifecycle_|FORCE_COLOR$|GITHUB_|NODE_ENV$)/.test(name);
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOuter(name)));
  // From Node 22 on, npm keeps a cache in TMPDIR, which would count as a leftover.
  return { ...inherited, NODE_DISABLE_COMPILE_CACHE: '1' };
}

function artifactsDirOf(project: string, args: readonly string[]): string {
  const given =
    args.findLast((argument) => argument.startsWith('--artifacts-dir='))?.replace(/^.*?=/, '') ?? 'artifacts';
  return given.startsWith('/') ? given : join(project, given);
}

async function settledLeftovers(traces: Traces): Promise<string[]> {
  // An engine that the test stopped, or never had, holds nothing to look at.
  const look = () => findLeftovers(traces).catch(() => findLeftovers({ ...traces, dockerHost: undefined }));
  const deadline = Date.now() + JANITOR_MS;
  let leftovers = await look();
  while (Date.now() < deadline && leftovers.some((each) => !each.startsWith('file '))) {
    await sleep(200);
    leftovers = await look();
  }
  return leftovers;
}
