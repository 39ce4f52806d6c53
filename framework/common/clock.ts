// A test may call vi.useFakeTimers() or vi.setSystemTime(), which replace these globals in the very process
// where the harness runs. This module is loaded before any test, so it keeps the real ones. The linter makes
// the rest of framework/ import them from here.
import timers from 'node:timers/promises';

/** The real `Date`. */
export const Date: DateConstructor = globalThis.Date;
/** The real `performance`. */
export const performance: typeof globalThis.performance = globalThis.performance;
/** The real `setTimeout`. */
export const setTimeout: typeof globalThis.setTimeout = globalThis.setTimeout;
/** The real `clearTimeout`. */
export const clearTimeout: typeof globalThis.clearTimeout = globalThis.clearTimeout;
/** The real `setInterval`. */
export const setInterval: typeof globalThis.setInterval = globalThis.setInterval;
/** The real `clearInterval`. */
export const clearInterval: typeof globalThis.clearInterval = globalThis.clearInterval;
/** The real `setImmediate`. */
export const setImmediate: typeof globalThis.setImmediate = globalThis.setImmediate;
/** Resolves after so many real milliseconds. */
export const sleep: typeof timers.setTimeout = timers.setTimeout;
/** The real `process.nextTick`. */
export const nextTick: (callback: () => void) => void = process.nextTick.bind(process);
