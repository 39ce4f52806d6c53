import { execa } from 'execa';
import { expect, test } from 'vitest';
import { countSubordinateIds, judgeIdRanges } from '../../../framework/engine/id-ranges.ts';
import { ownerIsDead, ownerLabels } from '../../../framework/engine/clean-up/labels.ts';

test('an owner is dead once its process has ended, but only if it ran on this machine', async () => {
  const child = execa('cat');
  const labels = ownerLabels('run', child.pid);
  expect(ownerIsDead(labels)).toBe(false);

  child.stdin.end();
  await child;

  expect(ownerIsDead(labels)).toBe(true);
  expect(ownerIsDead({ ...labels, 'shadow-test.owner.machine': 'another' })).toBe(false);
  expect(ownerIsDead({})).toBe(false);
});

test.runIf(process.platform === 'linux')('an owner is dead when another process has taken its ID', () => {
  expect(ownerIsDead({ ...ownerLabels('run'), 'shadow-test.owner.started': 'earlier/1' })).toBe(true);
});

test("a user's subordinate ranges add up, by name or by number", () => {
  const text = 'ann:100000:1000\r\nanna:1:5\n# ann:1:5\n1000:200000:24\nann:x:y\n';

  expect(countSubordinateIds(text, ['ann', '1000'])).toBe(1024);
});

test.for([
  [{}, 'limited', 'are skipped'],
  [{ gids: 1000 }, 'unusable', '--add-subgids 100000-165535 ann'],
  [{ hasMappers: false }, 'unusable', 'newuidmap'],
] as const)('a rootless engine with %j is %s', ([facts, status, remedy]) => {
  const verdict = judgeIdRanges({ user: 'ann', uids: 65_536, gids: 65_536, hasMappers: true, ...facts });

  expect(verdict).toMatchObject({ status, remedy: expect.stringContaining(remedy) });
});
