import { chai } from 'vitest';

import { UsageError } from '../../common/errors.ts';

type Assert = (this: object, ...args: unknown[]) => void;

let isInstalled = false;

/**
 * Makes every built-in matcher refuse a promise while `isActive` holds. A promise is truthy, defined and unequal
 * to any value, so an assertion about one passes whatever the host says.
 */
export function refusePromisesInMatchers(isActive: () => boolean): void {
  if (isInstalled) return;
  isInstalled = true;
  const prototype = chai.Assertion.prototype as unknown as { assert: Assert };
  const { assert } = prototype;
  prototype.assert = function (...args) {
    const matcher = String(chai.util.flag(this, '_name') ?? 'The matcher');
    const expected = args[3];
    const isAboutPromise = matcher === 'toBeInstanceOf' || expected instanceof Promise;
    if (chai.util.flag(this, 'object') instanceof Promise && !isAboutPromise && isActive())
      throw new UsageError(
        `${matcher} was given a promise, and wants a value. Put \`await\` before the call.`,
      );
    assert.apply(this, args);
  };
}
