import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import fc from 'fast-check';
import { nextStep, type Pick } from './commands.ts';
import { Model, observe } from './model.ts';

const STEPS = 40;

/** Picks by a stream of numbers that depends on the seed alone, so that a failure can be repeated. */
function seededPick(seed: number): Pick {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: STEPS * 10 });
  return (values) => values[numbers.pop()! % values.length]!;
}

describe('a random sequence of user and group commands', { tier: 2, importance: 'high' }, () => {
  test.for([1, 2, 3, 4, 5])('leaves the files as the model says, with seed %i', async (seed, { client }) => {
    await client.loginDefs.set({ USERGROUPS_ENAB: 'yes', SUB_UID_COUNT: 0, SUB_GID_COUNT: 0 });
    await client.useraddDefaults.set({ CREATE_MAIL_SPOOL: 'no' });
    const withGshadow = await client.fs.exists('/etc/gshadow');
    const [model, pick] = [new Model(), seededPick(seed)];
    const history: string[] = [];

    while (history.length < STEPS) {
      const step = nextStep(model, pick);
      const [program, ...args] = step.argv;
      history.push(step.argv.join(' '));

      const result = await client[program](...args, { reject: false });

      expect(result, history.join('\n')).toExitWith(step.apply());
      expect(observe(await client.accounts()), history.join('\n')).toEqual(model.expected(withGshadow));
    }

    expect(await client.pwck('-r', '-q')).toHaveFields({ stdout: '' });
    expect(await client.grpck('-r')).toHaveFields({ stdout: '' });
  });
});
