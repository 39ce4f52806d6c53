import {
  changesIn,
  differences,
  hasOtherAccess,
  isAccountFile,
  isBackup,
  locksLeft,
  openHashes,
} from './files.ts';
import { type Breach, breakdownOf } from './interferer.ts';
import { type Call, type Files, filesOf, type Run, succeeded } from './report.ts';

/** The rules that hold after any failing call. The undisturbed run says what the whole change is. */
export class SweepRules {
  readonly #recorded: Run;
  readonly #whole: Map<string, string>;
  /** A program may replace a file more than once. */
  readonly #stages: Map<string, string>[];
  readonly #openHashes: readonly string[];
  readonly #publishesHash: boolean;

  constructor(recorded: Run) {
    this.#recorded = recorded;
    this.#whole = changesIn(filesOf(recorded));
    this.#stages = recorded.moments.map(changesIn);
    this.#openHashes = [...filesOf(recorded)].flatMap(([path, { before, now }]) => [
      ...openHashes(before),
      ...(/\/(passwd|group)$/.test(path) ? openHashes(now) : []),
    ]);
    this.#publishesHash = [...this.#whole].some(
      ([path, text]) => /\/(passwd|group)$/.test(path) && text.includes('(a new hash)'),
    );
  }

  /** What the undisturbed run does wrong, each with the call that shows it. */
  ofRecorded(calls: readonly Call[]): [Breach, Call][] {
    const breaches: [Breach, Call][] = [];
    const unflushed = new Set<string>();
    for (const call of calls) {
      const { name, path, to, isLocked } = call;
      if (name === 'write') unflushed.add(path);
      if (name === 'fsync') unflushed.delete(path);
      if (name !== 'rename' && name !== 'link') continue;
      // A backup that is written in place matters from the moment that its file is replaced.
      if (unflushed.has(path) || unflushed.has(`${to}-`))
        breaches.push([{ rule: 'A new file is put to use before it is flushed' }, call]);
      if (isAccountFile(to) && !isLocked)
        breaches.push([{ rule: 'An account file is replaced without its lock' }, call]);
    }
    const files = filesOf(this.#recorded);
    const altered = [...files].flatMap(([path, { before, now }]) =>
      hasOtherAccess(path, before, now) ? path : [],
    );
    const atEnd = [
      ...breach('An account file gets another mode or owner', altered),
      ...breach('A lock is left', locksLeft(files)),
      ...this.#leaks(files),
    ];
    const last = calls.at(-1);
    return [...breaches, ...(last ? atEnd.map((each): [Breach, Call] => [each, last]) : [])];
  }

  /** The gravest rule that a disturbed run breaks. `call` is the one that was disturbed. */
  of(run: Run, call: Call): Breach | undefined {
    const files = filesOf(run);
    const changes = changesIn(files);
    const breakdowns = run.endings
      .slice(run.action === 'kill' ? 1 : 0)
      .flatMap((each) => breakdownOf(each) ?? []);
    const torn = [...changes].flatMap(([path, text]) =>
      isAccountFile(path) && !this.#stages.some((stage) => stage.get(path) === text) ? path : [],
    );
    return [
      ...breakdowns,
      ...this.#leaks(files),
      ...(run.action === 'kill' ? [] : this.#ofFailure(run, call, changes)),
      ...this.#unlike('An account file is neither old nor new', torn, run, changes),
      ...(run.action === 'kill' ? ofKill(run, changes, this.#whole) : ofRefusal(run, call)),
    ][0];
  }

  #ofFailure(run: Run, call: Call, changes: Map<string, string>): Breach[] {
    const [failed, ...later] = run.calls;
    const wasWritten = this.#recorded.calls.some(
      ({ name, path, number }) => name === 'write' && path === call.path && number < call.number,
    );
    // Some file systems report a lost write only then.
    const isSpoilt = wasWritten && (call.name === 'close' || call.name === 'fsync');
    if (isSpoilt && later.some(({ name, path }) => name === 'rename' && path === failed?.path))
      return [{ rule: 'A new file replaces the old one in spite of an error' }];
    const [ending] = run.endings;
    if (!succeeded(ending)) return [];
    // Beside the account files, a warning is enough.
    const due = ending?.stderr ? [] : [...this.#whole.keys()];
    const paths = new Set([...[...this.#whole.keys(), ...changes.keys()].filter(isAccountFile), ...due]);
    const wrong = [...paths].filter((path) => changes.get(path) !== this.#whole.get(path));
    const telling = wrong.some((path) => !isBackup(path)) ? wrong.filter((path) => !isBackup(path)) : wrong;
    return this.#unlike('Status 0 comes without the whole change', telling, run, changes);
  }

  #unlike(rule: string, paths: readonly string[], run: Run, changes: Map<string, string>): Breach[] {
    const files = [filesOf(this.#recorded), filesOf(run)];
    const details = paths.flatMap((path) =>
      differences(path, files, this.#whole.get(path), changes.get(path)),
    );
    return breach(rule, paths).map((each) => ({ ...each, details }));
  }

  /** A hash may be open if it was so before, or if the command is meant to put it into a public file. */
  #leaks(files: Files): Breach[] {
    const leaking = [...files].flatMap(([path, { before, now }]) => {
      const opened = openHashes(now).filter(
        (hash) => !this.#openHashes.includes(hash) && !openHashes(before).includes(hash),
      );
      return opened.length > 0 && !(this.#publishesHash && /\/(passwd|group)[^/]*$/.test(path)) ? path : [];
    });
    return breach('Anyone can read a hash', leaking);
  }
}

function ofRefusal(run: Run, call: Call): Breach[] {
  const [ending] = run.endings;
  // No program can help a lock that it fails to remove.
  const locks = locksLeft(filesOf(run)).filter((path) => !(call.name === 'unlink' && path === call.path));
  const isSilent = !succeeded(ending) && ending?.stderr.trim() === '';
  return [
    ...breach('A lock is left', locks),
    ...(isSilent ? [{ rule: 'A failure says nothing on stderr' }] : []),
  ];
}

/** The same command must work if the killed one had changed nothing. Otherwise it may refuse, and another must work. */
function ofKill({ endings }: Run, changes: Map<string, string>, whole: Map<string, string>): Breach[] {
  const hadBegun = [...changes.keys()].some((path) => whole.has(path) && !isBackup(path));
  const works = succeeded(endings[1]) || (hadBegun && succeeded(endings[2]));
  return works ? [] : [{ rule: 'The next command fails' }];
}

function breach(rule: string, paths: readonly string[]): Breach[] {
  return paths.length > 0 ? [{ rule, paths }] : [];
}
