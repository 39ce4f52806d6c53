import { join, resolve } from 'node:path';

import { performance } from '../../common/clock.ts';
import { UsageError } from '../../common/errors.ts';
import { didYouMean } from '../../common/nearest.ts';
import { replaceFile } from '../../common/replace-file.ts';
import { UndoStack } from '../../common/undo-stack.ts';
import { openRunScope } from '../../engine/clean-up/run-scope.ts';
import { Progress } from '../../reports/progress.ts';
import { indent, plural } from '../../reports/text.ts';
import { EXIT } from '../../run/exit-status.ts';
import { type Arguments, lastValue, wholeNumber } from '../../run/flags.ts';
import { toSettings } from '../../run/settings.ts';
import { onAbort, watchSignals } from '../../run/signals.ts';
import { requiredValue } from '../../run/trial.ts';
import { type Accepted, acceptedAt, readAccepted } from '../../source/accepted.ts';
import { commitOf } from '../../source/revision.ts';
import { Causes } from './causes.ts';
import { SHAPES } from './generator.ts';
import { type Plan, prepare } from './prepare.ts';
import { headline, reachOf, renderReport } from './report.ts';
import { Search } from './search.ts';
import { lineOf } from './step.ts';

const DEFAULT_SECONDS = 60;

/** Runs generated commands on the tree, and on `--base` if that is given, until the time is up. */
export async function explore(args: Arguments): Promise<number> {
  const source = resolve(requiredValue('explore', args, 'source'));
  const settings = toSettings(args);
  const [seed, seconds] = [
    wholeNumber(args, 'seed', 0) ?? 1,
    wholeNumber(args, 'time', 1) ?? DEFAULT_SECONDS,
  ];
  const programs = programsOf(args);
  const ref = lastValue(args, 'base');
  const base = ref === undefined ? null : await commitOf(source, ref);
  const sides: Plan['sides'] =
    base === null
      ? [settings]
      : [
          { ...settings, gcov: true },
          { ...settings, revision: base },
        ];
  const folder = join(settings.artifactsDir, 'explore');
  const causes = new Causes(folder, base === null ? [] : await newlyAccepted(source, base));

  const progress = new Progress(process.stderr, settings);
  const interruption = watchSignals();
  const stopExitingAtOnce = onAbort(interruption, () => process.exit(EXIT.interrupted));
  const [scope, undo] = [openRunScope(), new UndoStack()];
  try {
    const prepared = await prepare({ sides, programs, seed }, scope, (event) => progress.event(event), undo);
    const { generator, changed, build } = prepared;
    stopExitingAtOnce();
    const search = new Search({ ...prepared, interruption });
    progress.print(
      `Exploring for ${seconds} s with --seed=${seed}${base === null ? '' : `, against ${base}`}.`,
    );
    const end = performance.now() + seconds * 1000;
    while (performance.now() < end && !interruption.aborted) {
      const steps = generator.next();
      if (settings.verbose)
        progress.print(
          `Sequence ${search.counts.sequences + 1}:\n${indent(steps.map(lineOf).join('\n'), '  $ ')}`,
        );
      for (const finding of await search.try(steps)) {
        const cause = causes.add(finding);
        if (cause) progress.print(`Sequence ${search.counts.sequences}: ${headline(cause)}`);
      }
      const left = Math.max(0, Math.ceil((end - performance.now()) / 1000));
      progress.status(`So far: ${plural(search.counts.sequences, 'sequence')}, with ${left} s left`);
    }

    await undo.unwind();
    const reach = reachOf(
      changed,
      changed.size > 0 && !interruption.aborted ? (await build.coverage()).counts : [],
    );
    replaceFile(join(folder, 'report.txt'), `${renderReport(causes.all, search, reach, true)}\n`);
    progress.print('');
    console.log(renderReport(causes.all, search, reach, false));
    if (interruption.aborted) return EXIT.interrupted;
    return causes.all.some(({ file }) => file !== null) ? EXIT.failed : EXIT.passed;
  } finally {
    await undo.unwind();
    await scope.close();
  }
}

function programsOf({ rest }: Arguments): string[] {
  const [programs, known] = [rest.filter((word) => word !== '--no-color'), Object.keys(SHAPES)];
  const unknown = programs.find((name) => !known.includes(name));
  if (unknown === undefined) return programs;
  throw new UsageError(
    `"explore" has no commands for ${unknown}.${didYouMean(unknown, known)} It runs ${known.join(', ')}.`,
  );
}

/** An entry that the base has already tells of an earlier change, and excuses nothing in this one. */
async function newlyAccepted(source: string, base: string): Promise<Accepted[]> {
  const earlier = await acceptedAt(source, base);
  return readAccepted(source).filter(({ text }) => !earlier.some((entry) => entry.text === text));
}
