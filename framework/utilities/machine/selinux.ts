import { inspect } from 'node:util';

import { UsageError } from '../../common/errors.ts';
import type { Host } from '../host.ts';
import type { AuditRecord } from './audit-records.ts';
import type { Auditd } from './auditd.ts';
import { type Reaction, Watch } from './watch.ts';

/** The label of a file or a process. */
export interface SelinuxContext {
  /** The SELinux user, such as `system_u`. */
  readonly user: string;
  /** The role, such as `object_r`. */
  readonly role: string;
  /** The type, such as `shadow_t`. */
  readonly type: string;
  /** The level or range, such as `s0-s0:c0.c1023`; `null` under a policy that has none. */
  readonly range: string | null;
}

/** An access that the policy does not allow. */
export interface SelinuxDenial {
  /** What was asked for, such as `['read', 'open']`. */
  readonly permissions: readonly string[];
  /** The name of the program that asked. */
  readonly program: string;
  /** Its context. */
  readonly source: SelinuxContext | null;
  /** The context of what it asked for. */
  readonly target: SelinuxContext | null;
  /** The target's class, such as `file`. */
  readonly class: string;
  /** Whether the access went ahead all the same. */
  readonly permissive: boolean;
  /** The audit record's line. */
  readonly text: string;
}

const ENFORCE = '/sys/fs/selinux/enforce';
const MODES = ['permissive', 'enforcing'] as const;

/** A host's SELinux labels, mode and denials. The test requires `selinux`, and `audit` too for denials. */
export class Selinux {
  readonly #host: Host;
  readonly #auditd: Auditd;
  readonly #watch: Watch;

  constructor(host: Host, auditd: Auditd) {
    this.#host = host;
    this.#auditd = auditd;
    this.#watch = new Watch(host, 'SELinux denied access');
  }

  /** Whether the policy is enforced. A host without one is `disabled`. */
  async mode(): Promise<'enforcing' | 'permissive' | 'disabled'> {
    const { stdout } = await this.#host.query(`selinuxenabled && cat ${ENFORCE}`, [], { reject: false });
    return stdout === '1' ? 'enforcing' : stdout === '0' ? 'permissive' : 'disabled';
  }

  /** Sets the mode until the test ends. */
  async setMode(mode: 'enforcing' | 'permissive'): Promise<void> {
    if (!MODES.includes(mode))
      throw new UsageError(`SELinux's mode must be enforcing or permissive, not ${inspect(mode)}.`);
    const before = await this.#demand();
    const set = (to: typeof mode): Promise<unknown> =>
      this.#host.query(`echo "$1" >${ENFORCE}`, [MODES.indexOf(to)], { label: `selinux.setMode ${to}` });
    this.#host.defer(() => set(before));
    await set(mode);
  }

  /** The label that a path has, or `null` when it has none. A symbolic link is not followed. */
  context(path: string): Promise<SelinuxContext | null> {
    return this.#label('context', 'exec stat -c %C -- "$1"', path);
  }

  /** The label that the policy wants for a path, or `null` when it leaves that open. */
  defaultContext(path: string): Promise<SelinuxContext | null> {
    return this.#label('defaultContext', 'exec matchpathcon -n -- "$1"', path);
  }

  /** The denials since the test began. In permissive mode the kernel reports each kind only once. */
  async denials(): Promise<SelinuxDenial[]> {
    await this.#demand();
    const records = await this.#auditd.records({ type: ['AVC', 'USER_AVC'] });
    return records.flatMap((record) => toDenial(record) ?? []);
  }

  /** Has the test's denials fail it or be noted when its body is over. `only` picks those that count. */
  onDenial(reaction: Reaction, only: (denial: SelinuxDenial) => boolean = () => true): void {
    this.#watch.set(reaction, async () => (await this.denials()).filter(only).map(describeDenial));
  }

  async #label(method: string, script: string, path: string): Promise<SelinuxContext | null> {
    await this.#demand();
    const { stdout } = await this.#host.query(script, [path], { label: `selinux.${method} ${path}` });
    return parseContext(stdout.trim());
  }

  async #demand(): Promise<'enforcing' | 'permissive'> {
    const mode = await this.mode();
    if (mode !== 'disabled') return mode;
    throw new UsageError(
      `${this.#host.name} has no SELinux policy loaded. Give the test requires: 'selinux'.`,
    );
  }
}

/** Reads `user:role:type:range`, whose range may have colons of its own. */
export function parseContext(text: string): SelinuxContext | null {
  const [, user, role, type, range = null] = /^([^:\s]+):([^:\s]+):([^:\s]+)(?::(\S+))?/.exec(text) ?? [];
  return user && role && type ? { user, role, type, range } : null;
}

/** The denial that a record tells of, or `null` for other news, such as of an access that was granted. */
export function toDenial({ fields, text }: AuditRecord): SelinuxDenial | null {
  const [, permissions] = /avc: +denied +\{ (.*?) \}/.exec(text) ?? [];
  if (permissions === undefined) return null;
  return {
    permissions: permissions.split(' '),
    program: fields['comm'] ?? fields['exe']?.replace(/.*\//, '') ?? '',
    source: parseContext(fields['scontext'] ?? ''),
    target: parseContext(fields['tcontext'] ?? ''),
    class: fields['tclass'] ?? '',
    permissive: fields['permissive'] === '1',
    text,
  };
}

function describeDenial({ text }: SelinuxDenial): string {
  return text.slice(text.indexOf('avc:'));
}
