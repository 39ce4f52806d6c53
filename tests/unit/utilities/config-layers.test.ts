import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ECONF_SYNTAX } from '../../../framework/accounts/settings.ts';
import { type Layer, type Layers, planEdit, settingsOf } from '../../../framework/utilities/config-layers.ts';
import { seeded } from '../accounts/arbitraries.ts';

// In the order that libeconf reads them. Each has the name of its file in both folders.
const NAMES = ['main', 'a', 'b', 'c'];
const PATHS = [
  'usr/main',
  'etc/main',
  ...['usr', 'etc'].flatMap((top) => NAMES.slice(1).map((name) => `${top}/${name}`)),
];

function layersOf(disk: Record<string, string>): Layers {
  const files = PATHS.map((source): Layer => ({
    source,
    target: `etc${source.slice(3)}`,
    text: disk[source] ?? '',
  }));
  const [main, ...dropIns] = files.filter(
    ({ source, target }) => source === (target in disk ? target : source) && source in disk,
  );
  return { syntax: ECONF_SYNTAX, files: [main as Layer, ...dropIns] };
}

test('an edit changes what is in force for its keys and no others, and writes only in /etc', () => {
  const text = fc
    .uniqueArray(fc.tuple(fc.constantFrom('A', ' A', 'B', 'C', '#A'), fc.nat(99)), {
      selector: ([key]) => key,
    })
    .map((pairs) => pairs.map((pair) => `${pair.join(' ')}\n`).join(''));
  const disks = fc.record(Object.fromEntries(PATHS.map((path) => [path, text])), {
    requiredKeys: ['usr/main'],
  });

  fc.assert(
    fc.property(disks, (drawn) => {
      const disk = drawn as Record<string, string>;
      const { A: _set, B: _unset, ...others } = settingsOf(layersOf(disk));

      const writes = Object.fromEntries(planEdit(layersOf(disk), ['A', 'B'], ['A new']));

      expect(settingsOf(layersOf({ ...disk, ...writes }))).toEqual({ ...others, A: 'new' });
      expect(Object.keys(writes).filter((path) => !path.startsWith('etc/'))).toEqual([]);
    }),
    seeded,
  );
});

test('an overridden key stays so, although a copy in /etc is read later than its original', () => {
  const disk = { 'usr/main': '', 'usr/b': 'A 1\nC vendor\n', 'etc/a': 'C local\n' };

  const writes = Object.fromEntries(planEdit(layersOf(disk), ['A'], []));

  expect(settingsOf(layersOf({ ...disk, ...writes }))).toEqual({ C: 'local' });
});
