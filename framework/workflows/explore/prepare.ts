import { parseLines } from '../../accounts/parse.ts';
import { UsageError } from '../../common/errors.ts';
import { allFinished, type UndoStack } from '../../common/undo-stack.ts';
import type { RunScope } from '../../engine/clean-up/run-scope.ts';
import { onlyDistro } from '../../images/distro.ts';
import type { RunEvent } from '../../reports/record.ts';
import { ImageSupply } from '../../runner/image-supply.ts';
import type { RunSettings } from '../../runner/settings.ts';
import { startClient } from '../../runner/shell.ts';
import type { SourceBuild } from '../../source/build.ts';
import { changedLines } from '../../source/changed-lines.ts';
import { Dice } from './dice.ts';
import { Generator, SHAPES } from './generator.ts';
import { ExploredHost } from './host.ts';
import type { Means } from './search.ts';
import { Steering } from './steering.ts';
import { Values } from './values.ts';
import { literalsIn, optionsIn, settingsIn } from './vocabulary.ts';

/** What to explore. */
export interface Plan {
  /** The settings of the tree's build, and then those of the base's if there is one. */
  readonly sides: readonly [RunSettings, ...RunSettings[]];
  /** The programs that the user named. None means all. */
  readonly programs: readonly string[];
  /** What all choices follow from. */
  readonly seed: number;
}

/** Running hosts, and what was learnt from them. */
export interface Prepared extends Omit<Means, 'interruption'> {
  /** Gives the sequences. */
  readonly generator: Generator;
  /** The tree's build. */
  readonly build: SourceBuild;
  /** The lines of C that differ from the base, by file and number. */
  readonly changed: ReadonlyMap<string, ReadonlyMap<number, string>>;
}

/** Builds the tree and its base, starts a host for each, and asks both what there is to try. `undo` lets them go. */
export async function prepare(
  { sides, programs, seed }: Plan,
  scope: RunScope,
  onEvent: (event: RunEvent) => void,
  undo: UndoStack,
): Promise<Prepared> {
  const distro = onlyDistro(sides[0], '"explore" runs');
  const hosts: ExploredHost[] = [];
  const builds: SourceBuild[] = [];
  for (const side of sides) {
    const supply = new ImageSupply(side, scope, onEvent);
    const host = new ExploredHost((own) => startClient(side, distro, supply, onEvent, own));
    undo.push(() => host.close());
    await host.open();
    hosts.push(host);
    builds.push(supply.builds.get(distro) as SourceBuild);
  }
  const [[tree, ...rest], [build, baseBuild]] = [
    hosts as [ExploredHost],
    builds as [SourceBuild, SourceBuild?],
  ];

  const built = (await allFinished(builds.map((each) => each.programNames()))).flat();
  const unbuilt = programs.find((name) => !built.includes(name));
  if (unbuilt) throw new UsageError(`The tree does not build ${unbuilt}. Name another program.`);
  const names = Object.keys(SHAPES).filter((name) => (programs.length > 0 ? programs : built).includes(name));
  const helps = await allFinished(hosts.map((host) => host.run(names.map((name) => `${name} --help 2>&1`))));
  const trees = builds.map(({ files }) => files);
  const options = new Map(
    names.map((name, at) => {
      const sources = trees.map((files) => String(files.get(`src/${name}.c`) ?? ''));
      return [
        name,
        optionsIn(
          helps.map((endings) => endings[at]?.stdout ?? ''),
          sources,
        ),
      ];
    }),
  );
  const [passwd, group, shells, gshadow] = await tree.read([
    '/etc/passwd',
    '/etc/group',
    '/etc/shells',
    '/etc/gshadow',
  ]);
  const [setpriv] = await tree.run(['setpriv --reuid 1 --regid 1 --clear-groups true']);
  await allFinished<unknown>([...hosts.map((host) => host.crashes()), tree.executed()]);

  const lines = baseBuild ? changedLines(baseBuild.files, build.files) : [];
  const changed = new Map([...lines].filter(([path]) => /\.[chy]$/.test(path)));
  const dice = new Dice(seed);
  const host = {
    // The home of many a system user is a folder of programs.
    users: parseLines('passwd', passwd ?? '').flatMap(({ entry }) =>
      entry && /^\/(root|nonexistent)$/.test(entry.home) ? entry.name : [],
    ),
    groups: parseLines('group', group ?? '').flatMap(({ entry }) => entry?.name ?? []),
    shells: shells?.match(/^\/.*/gm)?.slice(0, 3) ?? [],
  };
  const values = new Values(
    dice,
    host,
    literalsIn([...changed.values()].flatMap((each) => [...each.values()])),
  );
  const steering = new Steering(baseBuild?.files, build.files);
  // The settings of logins and terminals reach none of these programs.
  const settingsToVary = settingsIn(trees).filter(({ reader }) => {
    return !build.files.has(`src/${reader}`) || names.includes(reader.slice(0, -2));
  });
  const material = {
    options,
    settings: settingsToVary,
    hasGshadow: gshadow !== null,
    hasSetpriv: setpriv?.status === 0,
  };
  const generator = new Generator(dice, values, material, steering);
  return {
    hosts: [tree, ...rest],
    generator,
    steering,
    build,
    changed,
    symbolise: (text) => build.symboliser.symbolise(text),
  };
}
