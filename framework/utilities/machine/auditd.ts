import { posix } from 'node:path';

import { UsageError } from '../../common/errors.ts';
import type { Argument } from '../../transport/command.ts';
import { quoteAll } from '../../transport/quote.ts';
import type { Host } from '../host.ts';
import { type AuditRecord, parseAuditRecord } from './audit-records.ts';
import { checkFilter } from './filters.ts';
import { AUDIT_MARKER, auditScript, logStartOf, newAuditMarker } from './log-start.ts';

/** Which records are wanted. Each field narrows it. */
export interface AuditFilter {
  /** A type such as `ADD_USER`, or several. */
  readonly type?: string | readonly string[];
  /** The file name of the program in `exe`, such as `useradd`. */
  readonly program?: string;
}

const REMOVALS: Readonly<Record<string, string>> = { '-w': '-W', '-a': '-d', '-A': '-d' };

/** What auditd has recorded since the test began. The test requires `audit`. */
export class Auditd {
  readonly #host: Host;

  constructor(host: Host) {
    this.#host = host;
    host.addArtifact('audit.log', async () => {
      if (logStartOf(host).audit === null || !(await this.#isRunning())) return null;
      return (await this.records()).map(({ text }) => `${text}\n`).join('');
    });
  }

  /** The records in order, with all that was sent before this call. */
  async records(filter: AuditFilter = {}): Promise<AuditRecord[]> {
    checkFilter('auditd.records', filter, ['type', 'program']);
    await this.#demand();
    const { inode = '', size = 0, marker = null } = logStartOf(this.#host).audit ?? {};
    const { stdout } = await this.#host.query(auditScript('read-audit.sh'), [newAuditMarker(), inode, size]);
    const lines = stdout.split('\n');
    const start = marker === null ? -1 : lines.findIndex((line) => line.includes(marker));
    const all = lines.slice(start + 1).flatMap((line) => parseAuditRecord(line) ?? []);
    // Sending a marker is an event too, with a record of its system call.
    const own = new Set(all.filter(({ text }) => text.includes(AUDIT_MARKER)).map(({ serial }) => serial));
    return all.filter((record) => !own.has(record.serial) && matches(record, filter));
  }

  /** Adds a rule until the test ends. The arguments are auditctl's, as in `'-w', '/etc/shadow', '-p', 'wa'`. */
  async addRule(...args: Argument[]): Promise<void> {
    const [first = '', ...rest] = args;
    if (!Object.hasOwn(REMOVALS, first))
      throw new UsageError(`An audit rule starts with -w, -a or -A, not ${JSON.stringify(first)}.`);
    await this.#demand();
    const auditctl = (words: readonly Argument[]): Promise<unknown> =>
      this.#host.query('exec auditctl "$@"', words, { label: `auditctl ${quoteAll(words)}` });
    await auditctl(args);
    this.#host.defer(() => auditctl([REMOVALS[first] as string, ...rest]));
  }

  async #isRunning(): Promise<boolean> {
    const { stdout } = await this.#host.query('exec auditctl -s', [], { reject: false });
    return /^pid [1-9]/m.test(stdout) && /^enabled [12]/m.test(stdout);
  }

  async #demand(): Promise<void> {
    if (await this.#isRunning()) return;
    throw new UsageError(`${this.#host.name} does not run auditd. Give the test requires: 'audit'.`);
  }
}

function matches({ type, fields }: AuditRecord, filter: AuditFilter): boolean {
  return (
    (filter.type === undefined || [filter.type].flat().includes(type)) &&
    (filter.program === undefined || posix.basename(fields['exe'] ?? '') === filter.program)
  );
}
