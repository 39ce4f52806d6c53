import { Functions } from '../roles/shadow/functions.ts';
import { Interactive } from '../roles/shadow/interactive.ts';
import { UsageError } from '../common/errors.ts';
import { InteractiveProcess } from '../transport/interactive-process.ts';
import { ConfigFile } from '../utilities/config-file.ts';
import { FileSystem } from '../utilities/files/file-system.ts';
import { Firewall } from '../utilities/firewall.ts';
import type { Host } from '../utilities/host.ts';
import { Hostname } from '../utilities/hostname.ts';
import { Auditd } from '../utilities/machine/auditd.ts';
import { Coredumpd } from '../utilities/machine/coredumpd.ts';
import { Firewalld } from '../utilities/machine/firewalld.ts';
import { Journald } from '../utilities/machine/journald.ts';
import { Selinux } from '../utilities/machine/selinux.ts';
import { TrafficControl } from '../utilities/machine/traffic-control.ts';
import { Services } from '../utilities/services.ts';
import { Syslog } from '../utilities/syslog.ts';
import { Tools } from '../utilities/tools.ts';

/** The members and results of a role whose own methods are watched too. Objects of other libraries are left alone. */
const WATCHED = [
  Auditd,
  ConfigFile,
  Coredumpd,
  FileSystem,
  Firewall,
  Firewalld,
  Functions,
  Hostname,
  Interactive,
  InteractiveProcess,
  Journald,
  Selinux,
  Services,
  Syslog,
  Tools,
  TrafficControl,
];

/** A promise that knows whether anybody has asked for its result. */
class WatchedPromise<T> extends Promise<T> {
  isAwaited: boolean = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // oxlint-disable-next-line unicorn/no-thenable -- `await` and `catch` both come through here.
  override then<Value = T, Recovered = never>(
    onValue?: ((value: T) => Value | PromiseLike<Value>) | null,
    onError?: ((reason: unknown) => Recovered | PromiseLike<Recovered>) | null,
  ): Promise<Value | Recovered> {
    this.isAwaited = true;
    return super.then(onValue, onError);
  }
}

interface Call {
  readonly name: string;
  readonly number: number;
  /** Holds the stack of the line that made the call. */
  readonly site: Error;
  readonly promise: WatchedPromise<unknown>;
  /** Whether it is one exchange with a host, and not a method that makes such calls. */
  readonly isExchange: boolean;
  isUnderWay: boolean;
}

/** Watches the calls that one test makes on its hosts, to find one that it forgot to await. */
export class CallTracker {
  readonly #calls = new Set<Call>();
  readonly #watched = new WeakSet<object>();
  #count = 0;

  /** Watches each method of an object that returns a promise. `label` names the object in messages. */
  watch(target: object, label: string): void {
    if (this.#watched.has(target)) return;
    this.#watched.add(target);
    if (target instanceof Tools) this.watch(target.getent, `${label}.getent`);
    for (const [key, value] of membersOf(target)) {
      if (isWatchable(value)) this.watch(value, `${label}.${key}`);
      if (typeof value === 'function') this.#wrap(target, key, label, false);
    }
  }

  /** Watches the methods through which roles and utilities reach a host. */
  watchHost(host: Host, label: string): void {
    for (const key of ['exec', 'spawn', 'terminal', 'query']) this.#wrap(host, key, label, true);
  }

  /**
   * Begins a stretch of a test, such as its body. The function that it gives ends the stretch, and returns an
   * error for the first call made in it that was not awaited. After a failure, calls may rightly be under way.
   */
  beginStretch(what: string): (hasFailed: boolean) => Promise<UsageError[]> {
    const first = this.#count;
    // Work that was under way before may go on to make calls of its own.
    const isAlone = ![...this.#calls].some(({ isExchange, isUnderWay }) => isExchange && isUnderWay);
    return async (hasFailed) => {
      // `await` asks for a result one step after the call.
      await Promise.resolve();
      const forgotten = [...this.#calls].filter(
        ({ number, promise, isUnderWay }) =>
          number >= first && (!promise.isAwaited || (isUnderWay && isAlone && !hasFailed)),
      );
      return this.#report(forgotten, what);
    };
  }

  #wrap(target: object, key: string, label: string, isExchange: boolean): void {
    const value = new Proxy(Reflect.get(target, key) as () => unknown, {
      apply: (method, self: unknown, args: unknown[]): unknown => {
        const result: unknown = Reflect.apply(method, self, args);
        return result instanceof Promise ? this.#track(result, `${label}.${key}`, isExchange) : result;
      },
    });
    const enumerable = Object.hasOwn(target, key);
    Reflect.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
  }

  #report(forgotten: readonly Call[], what: string): UsageError[] {
    for (const call of forgotten) this.#calls.delete(call);
    const call =
      forgotten.find(({ promise }) => !promise.isAwaited) ??
      forgotten.find(({ isExchange }) => !isExchange) ??
      forgotten[0];
    if (!call) return [];
    const state = call.isUnderWay ? 'was still under way' : 'had not been awaited';
    const error = new UsageError(
      `${call.name}() ${state} when ${what} ended. Put \`await\` before the call.`,
    );
    error.stack = [`${error.name}: ${error.message}`, ...framesOf(call.site)].join('\n');
    return [error];
  }

  /** Gives a function that makes an error point at the line of the test that is calling now. */
  callSite(): (error: Error) => void {
    const sites = [new Error(), [...this.#calls].findLast(({ isExchange }) => !isExchange)?.site];
    return (error) => sites.forEach((site) => site && withFrames(error, site));
  }

  #track(result: Promise<unknown>, name: string, isExchange: boolean): Promise<unknown> {
    const site = new Error();
    const promise = new WatchedPromise<unknown>((resolve, reject) => {
      const settle = (finish: (outcome: unknown) => void, outcome: unknown): void => {
        call.isUnderWay = false;
        if (promise.isAwaited) this.#calls.delete(call);
        finish(outcome);
      };
      result.then(
        (value) => {
          if (isWatchable(value)) this.watch(value, `${name}(…)`);
          settle(resolve, value);
        },
        (error: unknown) => settle(reject, withFrames(error, site)),
      );
    });
    // A rejection that nobody hears is reported as a forgotten call, in its own test.
    void Promise.prototype.then.call(promise, undefined, () => {});
    const call: Call = { name, number: this.#count++, site, promise, isExchange, isUnderWay: true };
    this.#calls.add(call);
    return promise;
  }
}

// Each test has new roles, and their classes stay.
const inherited = new WeakMap<object, ReadonlyMap<string, unknown>>();

/** The fields and methods of an object, with those that it inherits. Getters are not called. */
function membersOf(target: object): Map<string, unknown> {
  const parent = Object.getPrototypeOf(target) as object | null;
  if (parent && parent !== Object.prototype && !inherited.has(parent))
    inherited.set(parent, membersOf(parent));
  const members = new Map((parent && inherited.get(parent)) ?? []);
  for (const key of Object.getOwnPropertyNames(target))
    if (key !== 'constructor') members.set(key, Object.getOwnPropertyDescriptor(target, key)?.value);
  return members;
}

function isWatchable(value: unknown): value is object {
  return WATCHED.some((kind) => value instanceof kind);
}

function framesOf({ stack = '' }: Error): string[] {
  return stack.split('\n').filter((line) => /^ +at /.test(line));
}

// An error that comes from the host's answer has a stack that does not reach the test's line.
function withFrames(error: unknown, site: Error): unknown {
  if (!(error instanceof Error)) return error;
  const placeOf = (frame: string): string => frame.replace(/^.*[( ]|\)$/g, '');
  const known = new Set(framesOf(error).map(placeOf));
  const missing = framesOf(site).filter((frame) => !known.has(placeOf(frame)));
  Reflect.set(error, 'stack', [error.stack, ...missing].join('\n'));
  return error;
}
