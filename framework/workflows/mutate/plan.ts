import { relative } from 'node:path';

import { digest } from '../../common/digest.ts';
import { UsageError } from '../../common/errors.ts';
import { onlyDistro } from '../../images/distro.ts';
import type { Fault } from './faults/fault.ts';
import { probeTree } from './faults/probes.ts';
import { readSourceTree, type SourceFiles } from '../../source/tree.ts';
import { listFiles } from '../../vitest/open.ts';
import type { RunRequest } from '../../vitest/request.ts';
import type { Arguments } from '../../run/flags.ts';
import { requiredValue } from '../../run/trial.ts';
import { toRequest } from '../../run/request.ts';
import { conditionFlags } from '../../run/rerun.ts';
import { circumstancesOf } from '../../run/selection/circumstances.ts';
import { TestSources } from '../../run/selection/imports.ts';
import { selectTests } from '../../run/selection/select.ts';
import { toSettings } from '../../run/settings.ts';
import type { Basis } from './journal.ts';
import { scopeOf } from './options.ts';
import type { Survey } from './survey.ts';

/** What a command line asks of `mutate`. */
export interface Plan {
  /** The tests and the settings. */
  readonly request: RunRequest;
  /** The user's files. */
  readonly originals: SourceFiles;
  /** Those with a probe for each fault. */
  readonly probed: SourceFiles;
  /** The faults within `--in` and `--base`. */
  readonly faults: readonly Fault[];
  /** Whether only the tests were chosen, so that the code which they do not reach is of no interest. */
  readonly followsTests: boolean;
  /** What the verdicts depend on. */
  readonly basis: Basis;
}

/** Reads the command line, the tree and the tests. It needs no engine. */
export async function makePlan(args: Arguments): Promise<Plan> {
  requiredValue('mutate', args, 'source');
  const settings = { ...toSettings(args), artifacts: 'never' as const };
  const source = settings.source as string;
  const distro = onlyDistro(settings, '"mutate" runs');
  const given = toRequest(args, settings);
  if (given.options.bail || given.options.retry)
    throw new UsageError(
      '"mutate" decides itself when to stop and to try again. Leave out --bail and --retry.',
    );
  const originals = readSourceTree(source);
  const { faults, files: probed } = probeTree(originals, await scopeOf(args, source, originals));
  const request = await selectTests(args, given, console.error);

  const { selection } = settings;
  const hasSelection =
    given.files.filters.length > 0 ||
    given.namePattern !== null ||
    given.shard !== null ||
    request.settings.picked !== null ||
    Object.values(selection).some((values: unknown[]) => values.length > 0);
  return {
    request,
    originals,
    probed,
    faults,
    followsTests: hasSelection && !args.flags.has('in') && !args.flags.has('base'),
    basis: {
      build: hashOf(
        [...probed].map(([path, content]) => [path, digest(content)]),
        conditionFlags(args).sort(),
        request.options.testTimeout,
      ),
      files: await hashTestFiles(request),
      choice: hashOf(
        request.files.filters,
        request.namePattern,
        selection,
        request.settings.picked,
        request.shard,
      ),
      circumstances: hashOf([circumstancesOf(settings, distro)]),
    },
  };
}

async function hashTestFiles(request: RunRequest): Promise<Record<string, string>> {
  const sources = new TestSources();
  const files = (await listFiles(request)).sort();
  return Object.fromEntries(files.map((file) => [relative(request.files.dir, file), sources.digestOf(file)]));
}

function hashOf(...parts: readonly unknown[]): string {
  return digest(JSON.stringify(parts));
}

/** The faults that a sample is drawn from: those in code that was built. */
export function candidatesOf({ faults, followsTests }: Plan, { built, tests }: Survey): Fault[] {
  const probes = new Set(followsTests ? tests.flatMap((test) => test.probes) : built);
  return faults.filter(({ probe }) => probes.has(probe));
}
