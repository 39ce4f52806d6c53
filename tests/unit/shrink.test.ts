import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shrink } from '../system/model/shrink.ts';

const STEPS = Array.from({ length: 40 }, (_, index) => index);

test('a sequence shrinks to the steps that the failure needs, and the last', async () => {
  await fc.assert(
    fc.asyncProperty(fc.subarray(STEPS.slice(0, -1)), async (needed) => {
      const shortest = await shrink(STEPS, async (steps) => needed.every((step) => steps.includes(step)));

      expect(shortest).toEqual([...needed, 39]);
    }),
    { seed: 1 },
  );
});

test('no single step can be left out, whatever makes a sequence fail', async () => {
  await fc.assert(
    fc.asyncProperty(fc.func(fc.boolean()), async (verdict) => {
      const fails = (steps: readonly number[]) => steps.length === STEPS.length || verdict(steps);

      const shortest = await shrink(STEPS, async (steps) => fails(steps));

      expect(fails(shortest)).toBe(true);
      expect(shortest.slice(0, -1).filter((_, index) => fails(shortest.toSpliced(index, 1)))).toEqual([]);
    }),
    { seed: 1 },
  );
});
