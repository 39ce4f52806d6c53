import { UsageError } from '../../common/errors.ts';
import { decode } from '../../transport/bytes.ts';
import type { Host } from '../host.ts';
import { MARKER_TAG } from '../syslog-daemon.ts';
import { checkFilter } from './filters.ts';
import { logStartOf } from './log-start.ts';

/** One entry of systemd's journal. */
export interface JournalEntry {
  /** The sender's tag, or else its name, such as `useradd`. */
  readonly program: string;
  /** The sender's process ID, when it is known. */
  readonly pid: number | null;
  /** The unit that it is about or comes from, such as `cron.service`. */
  readonly unit: string | null;
  /** From 0 for an emergency to 7 for debugging; `null` when it has none. */
  readonly priority: number | null;
  /** What it said. */
  readonly message: string;
  /** Every field by the journal's name for it. Of a field with several values, this has the last. */
  readonly fields: Readonly<Record<string, string>>;
}

/** Which entries are wanted. Each field narrows it. */
export interface JournalFilter {
  /** The sender, such as `useradd`. */
  readonly program?: string;
  /** The unit. `.service` may be left out. */
  readonly unit?: string;
}

const IS_RUNNING = '[ -S /run/systemd/journal/socket ] && command -v journalctl';
const READ = 'journalctl --sync && exec journalctl --quiet --all --no-pager "$@"';

/** What the journal has received since the test began. The test requires `journald`. */
export class Journald {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
    host.addArtifact('journal.log', async () =>
      logStartOf(host).cursor === null ? null : this.#read('short-precise'),
    );
  }

  /** The entries in order, with all that was sent before this call. */
  async entries(filter: JournalFilter = {}): Promise<JournalEntry[]> {
    checkFilter('journald.entries', filter, ['program', 'unit']);
    const reason = await this.whyUnavailable();
    if (reason !== null) throw new UsageError(`${reason}. Give the test requires: 'journald'.`);
    // The filter is applied here: given both, some versions of journalctl skip the first match after the cursor.
    const lines = (await this.#read('json')).split('\n').filter((line) => line !== '');
    return lines
      .map(parseJournalEntry)
      .filter((entry) => !isOwnTrace(entry))
      .filter(({ program }) => filter.program === undefined || program === filter.program)
      .filter(
        ({ unit }) =>
          filter.unit === undefined || [filter.unit, `${filter.unit}.service`].includes(unit ?? ''),
      );
  }

  /** The messages of one program, or of all, in order. */
  async messages(program?: string): Promise<string[]> {
    return (await this.entries(program === undefined ? {} : { program })).map(({ message }) => message);
  }

  /** Why the journal cannot be read on this host, or `null` when it can. */
  async whyUnavailable(): Promise<string | null> {
    const { exitCode } = await this.#host.query(IS_RUNNING, [], { reject: false });
    return exitCode === 0 ? null : `${this.#host.name} does not run journald, as --provider=qemu's hosts do`;
  }

  async #read(format: string): Promise<string> {
    const { cursor } = logStartOf(this.#host);
    const start = cursor === null ? '--boot' : `--after-cursor=${cursor}`;
    return (await this.#host.query(READ, [`--output=${format}`, start])).stdout;
  }
}

/** Reads a line of `journalctl --output=json`. */
export function parseJournalEntry(line: string): JournalEntry {
  const pairs = Object.entries(JSON.parse(line) as Record<string, unknown>);
  const fields = Object.fromEntries(pairs.map(([name, value]) => [name, textOf(value)]));
  const numberIn = (text: string | undefined): number | null =>
    /^\d+$/.test(text ?? '') ? Number(text) : null;
  return {
    program: fields['SYSLOG_IDENTIFIER'] ?? fields['_COMM'] ?? '',
    pid: numberIn(fields['_PID'] ?? fields['SYSLOG_PID']),
    unit: fields['UNIT'] ?? fields['_SYSTEMD_UNIT'] ?? null,
    priority: numberIn(fields['PRIORITY']),
    message: fields['MESSAGE'] ?? '',
    fields,
  };
}

// Reading the journal or the syslog leaves these, and a test that expects silence must not see them.
function isOwnTrace({ program, message }: JournalEntry): boolean {
  const isSync = program === 'systemd-journald' && message.startsWith('Received client request to sync');
  return isSync || program === MARKER_TAG;
}

// A value that is not printable comes as a list of bytes, and a repeated field as a list of values.
function textOf(value: unknown): string {
  if (!Array.isArray(value)) return typeof value === 'string' ? value : '';
  return typeof value[0] === 'number' ? decode(Buffer.from(value as number[])) : textOf(value.at(-1));
}
