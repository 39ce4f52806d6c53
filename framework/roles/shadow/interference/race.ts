import type { Host } from '../../../utilities/host.ts';
import { changesIn, differences, isBackup, isLock, locksLeft } from './files.ts';
import {
  type Breach,
  breakdownOf,
  checkOptions,
  type CommandLine,
  type InterferenceOptions,
  Interferer,
  narrowed,
  throwAll,
  type Violation,
} from './interferer.ts';
import { callNamer, draw, fileCallsOf, isChange, type Point } from './points.ts';
import { type Files, filesOf, type Run, succeeded } from './report.ts';

/** A result that needs no race: which commands succeeded, the held one first, and the files. */
interface Outcome {
  readonly successes: readonly boolean[];
  readonly files: Files;
}

/** Holds each of two commands at each of its calls on files, while the other runs until it ends or waits. */
export async function race(
  host: Host,
  one: CommandLine,
  other: CommandLine,
  options: InterferenceOptions,
): Promise<void> {
  checkOptions(options);
  const [first, second] = [
    await sideOf(new Interferer(host, one, other)),
    await sideOf(new Interferer(host, other, one)),
  ];
  const chosen = new Set(narrowed([...first.points, ...second.points], options));
  const errors: Error[] = [];
  for (const [held, rival] of [
    [first, second],
    [second, first],
  ] as const) {
    const outcomes: Outcome[] = [
      { successes: held.leading.endings.map(succeeded), files: filesOf(held.leading) },
      { successes: rival.leading.endings.map(succeeded).reverse(), files: filesOf(rival.leading) },
      { successes: [true, false], files: held.leading.moments[0] ?? new Map() },
      { successes: [false, true], files: rival.leading.moments[0] ?? new Map() },
    ];
    const all = held.points.filter((point) => chosen.has(point));
    const points = draw(
      all,
      options.sample,
      `${held.interferer.command} ${rival.interferer.command}`,
      turningPoints(all),
    );
    const violations = (await held.interferer.run(points)).flatMap((run, index): Violation[] => {
      const breach = breachIn(run, outcomes);
      return breach ? [{ ...breach, point: points[index] as Point, endings: run.endings }] : [];
    });
    // Whichever is held, a broken rule is one bug of the pair.
    const unseen = violations.filter(({ rule }) => !errors.some(({ message }) => message.startsWith(rule)));
    errors.push(...(await held.interferer.errorsFor(unseen, options)));
  }
  throwAll(errors);
}

/** One command, with the run in which it comes before the other, and the points at which it can be held. */
async function sideOf(
  interferer: Interferer,
): Promise<{ interferer: Interferer; leading: Run; points: Point[] }> {
  const leading = await interferer.undisturbed('hold');
  const nameOf = callNamer(leading);
  const points = fileCallsOf(leading).map((call): Point => {
    return {
      action: 'hold',
      number: call.number,
      call,
      event: `${leading.program} is held before ${nameOf(call)}`,
    };
  });
  return { interferer, leading, points };
}

/**
 * Where bugs of locking show, whatever the seed: after a release that a rename follows; at the first rename; at the
 * first change, before which all that was read can go stale; and between the first two locks.
 */
function turningPoints(points: readonly Point[]): Point[] {
  const isRename = ({ call }: Point): boolean => call.name === 'rename';
  const release = points
    .slice(0, points.findLastIndex(isRename) + 1)
    .findLastIndex(({ call }) => call.name === 'unlink' && isLock(call.path));
  return [
    // The lock of lckpwdf(3) goes last.
    release < 0 ? undefined : points.slice(release).find(({ call }) => !call.path.endsWith('.lock')),
    points.find(isRename),
    points.find(({ call }) => isChange(call)),
    points.filter(({ call }) => isLock(call.to))[1],
  ].filter((point) => point !== undefined);
}

function breachIn(run: Run, outcomes: readonly Outcome[]): Breach | undefined {
  const [breakdown] = run.endings.flatMap((ending) => breakdownOf(ending) ?? []);
  if (breakdown) return breakdown;
  const successes = run.endings.map(succeeded).join();
  const alike = outcomes.filter((outcome) => outcome.successes.join() === successes);
  const seen = resultOf(filesOf(run));
  const [nearest] = (alike.length > 0 ? alike : outcomes)
    .map((outcome) => {
      const due = resultOf(outcome.files);
      const files = [outcome.files, filesOf(run)];
      const paths = [...new Set([...due.keys(), ...seen.keys()])].filter(
        (path) => due.get(path) !== seen.get(path),
      );
      return {
        paths,
        details: paths.flatMap((path) => differences(path, files, due.get(path), seen.get(path))),
      };
    })
    .sort((one, other) => one.paths.length - other.paths.length);
  if (alike.length === 0 || nearest?.paths.length)
    return { rule: 'The result is that of neither order', ...nearest };
  const locks = locksLeft(filesOf(run));
  if (locks.length > 0) return { rule: 'A lock is left', paths: locks };
  const isSilent = run.endings.some((ending) => !succeeded(ending) && ending.stderr.trim() === '');
  return isSilent ? { rule: 'A refusal says nothing on stderr' } : undefined;
}

function resultOf(files: Files): Map<string, string> {
  return new Map([...changesIn(files)].filter(([path]) => !isBackup(path)));
}
