import { expect } from 'vitest';

import { CommandError } from '../../transport/command-error.ts';
import { isResult } from '../../transport/output.ts';

// A command's duration differs in every run, and its number with whatever ran before it, so a result's snapshot has neither.
expect.addSnapshotSerializer({
  test: isResult,
  serialize: (
    { number: _number, ...rest }: Record<string, unknown>,
    config,
    indentation,
    depth,
    refs,
    print,
  ) => print(rest, config, indentation, depth, refs),
});
expect.addSnapshotSerializer({
  test: (value) => value instanceof CommandError,
  serialize: ({ name, message }: CommandError) =>
    `[${name}: ${message.replace(/^(Command #\d+ timed out) after \d+ ms/, '$1')}]`,
});

// `durationMs` is not enumerable, so toEqual would miss it where the expected object names it.
expect.addEqualityTesters([
  function compareDuration(one: unknown, other: unknown, testers): boolean | undefined {
    const [result, plain] = isResult(one) ? [one, other] : [other, one];
    if (!isResult(result) || !Object.prototype.propertyIsEnumerable.call(plain ?? {}, 'durationMs'))
      return undefined;
    const whole = { ...result, durationMs: result.durationMs };
    return result === one ? this.equals(whole, other, testers) : this.equals(one, whole, testers);
  },
]);
