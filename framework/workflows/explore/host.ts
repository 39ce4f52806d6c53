import { UndoStack } from '../../common/undo-stack.ts';
import type { Machine } from '../../providers/machine.ts';
import { Baseline, type Leftovers } from '../../restore/baseline.ts';
import { UnrestorableError } from '../../restore/repair.ts';
import { containerScope } from '../../restore/scope.ts';
import type { Change } from '../../restore/snapshot.ts';
import { type RecordedCrash, takeCrashes } from '../../source/crashes/crash-log.ts';
import { ExecutedFunctions, type FunctionRun } from '../../source/impact/executed.ts';
import { decode } from '../../transport/bytes.ts';
import { quote } from '../../transport/quote.ts';
import { NO_ERRAND } from '../../transport/resident.ts';
import { filesQuery } from '../../utilities/files/read-files.ts';

/** How one command ended. */
export interface Ending {
  /** Its status, or `null` when it did not end in time. */
  readonly status: number | null;
  /** What it printed. */
  readonly stdout: string;
  /** What it complained of. */
  readonly stderr: string;
}

const LIMIT_MS = 20_000;
// Each wrong password would cost two seconds.
const NO_DELAY = String.raw`sed -i 's/pam_unix\.so/& nodelay/' /etc/pam.d/*`;
const MARK = '\x1e';

/** The command that prints a link's target, or a file's size and a checksum. lastlog can seem to hold a terabyte. */
export function summarising(path: string): string {
  const word = quote(path);
  return `readlink ${word} || echo $(stat -c %s ${word}) $(head -c 4000000 ${word} | cksum)`;
}

/** A host with one build, which runs commands and is put back afterwards. */
export class ExploredHost {
  readonly #start: (undo: UndoStack) => Promise<Machine>;
  readonly #undo = new UndoStack();
  #up!: { machine: Machine; baseline: Baseline; functions: ExecutedFunctions };
  #leftovers: Leftovers | null = null;

  constructor(start: (undo: UndoStack) => Promise<Machine>) {
    this.#start = start;
  }

  /** Starts the host. */
  async open(): Promise<void> {
    const machine = await this.#start(this.#undo);
    const { remote, stateDir, volatile = [] } = machine;
    await remote.query(NO_DELAY);
    const scope = containerScope(stateDir, { ignored: volatile, compareContent: [] });
    const baseline = await Baseline.take(remote, scope, stateDir);
    this.#up = { machine, baseline, functions: new ExecutedFunctions(remote) };
  }

  /** Runs lines of `sh` in one request, as a transcript would. Those after one that hangs have no ending. */
  async run(lines: readonly string[], limitMs: number = LIMIT_MS): Promise<Ending[]> {
    const { remote } = this.#up.machine;
    const marked = lines.map((line) => `{ ${line}\n}; printf '${MARK}%s${MARK}' $?; printf '${MARK}' >&2`);
    this.#leftovers = null;
    const outcome = await remote.query(['export LANG=C LC_ALL=C TZ=GMT; cd /tmp', ...marked].join('\n'), [], {
      timeout: limitMs * remote.slowness,
    });
    const [out, err] = [decode(outcome.stdout).split(MARK), decode(outcome.stderr).split(MARK)];
    return lines.slice(0, (out.length + 1) / 2).map((_, at) => ({
      status: out[2 * at + 1] === undefined ? null : Number(out[2 * at + 1]),
      stdout: out[2 * at] ?? '',
      stderr: err[at] ?? '',
    }));
  }

  /** The paths that differ from the start. */
  async changes(): Promise<readonly Change[]> {
    return (this.#leftovers ??= await this.#up.baseline.scan()).changes;
  }

  /** The text of each of these files. */
  async read(paths: readonly string[]): Promise<(string | null)[]> {
    const { remote, stateDir } = this.#up.machine;
    const { script, args, shortcut, parse } = filesQuery(stateDir, paths);
    return parse(decode(await remote.demand('read the changed files', script, args, shortcut)));
  }

  /** What `summarising` prints for each of these paths. */
  async summarise(paths: readonly string[]): Promise<string[]> {
    if (paths.length === 0) return [];
    const script = paths.map((path) => `${summarising(path)}; printf '${MARK}'`).join('\n');
    return decode(await this.#up.machine.remote.demand('sum up the changed files', script)).split(MARK);
  }

  /** The crashes and sanitizer reports since the last call. */
  crashes(): Promise<RecordedCrash[]> {
    return takeCrashes(this.#up.machine.remote);
  }

  /** The functions that have run since the last call. */
  async executed(): Promise<FunctionRun[]> {
    return (await this.#up.functions.takeRuns()) ?? [];
  }

  /** Puts the start back, with a new host if need be. */
  async restore(): Promise<void> {
    const { baseline } = this.#up;
    try {
      await baseline.restore(this.#leftovers ?? (await baseline.scan()), NO_ERRAND);
    } catch (error) {
      if (!(error instanceof UnrestorableError)) throw error;
      await this.close();
      await this.open();
    }
    this.#leftovers = null;
  }

  /** Lets the host go, which hands in its counters. */
  async close(): Promise<void> {
    await this.#undo.unwind();
  }
}
