import { randomUUID } from 'node:crypto';

import { loadScript } from '../../common/script.ts';
import type { Host } from '../host.ts';

const HAS_LOGS = '[ -d /run/systemd/journal ] || command -v auditctl';

/** Where a test's part of the machine's logs begins. A log that did not exist then has `null`. */
export interface LogStart {
  /** The cursor of the journal's last entry before the test. */
  readonly cursor: string | null;
  /** The audit log's inode and size, and the text of a record that was sent to it. */
  readonly audit: { readonly inode: string; readonly size: string; readonly marker: string } | null;
}

const starts = new WeakMap<Host, LogStart>();

/** Notes where the journal and the audit log end as a test begins. A host with neither is asked only once. */
export async function markLogStart(host: Host): Promise<void> {
  const probe = async (): Promise<boolean> =>
    (await host.query(HAS_LOGS, [], { reject: false })).exitCode === 0;
  if (!(await host.once('has machine logs', probe))) return;
  const marker = newAuditMarker();
  const { stdout } = await host.query(auditScript('mark-logs.sh'), [marker]);
  const [, inode, size] = /^audit (\d+) (\d+)$/m.exec(stdout) ?? [];
  const cursor = /^-- cursor: (\S+)$/m.exec(stdout)?.[1] ?? null;
  starts.set(host, { cursor, audit: inode && size ? { inode, size, marker } : null });
}

/** Where the logs of this handle's test begin. A set-up hook sees them whole. */
export function logStartOf(host: Host): LogStart {
  return starts.get(host) ?? { cursor: null, audit: null };
}

/** How the harness's own records in the audit log begin. */
export const AUDIT_MARKER: string = 'shadow-test-marker-';

/** The text for a record that shows how far auditd has got. */
export function newAuditMarker(): string {
  return `${AUDIT_MARKER}${randomUUID()}`;
}

/** A script of this folder that finds the audit log's path in `$log`. */
export function auditScript(name: string): string {
  return ['find-audit-log.sh', name].map((file) => loadScript(import.meta.url, file)).join('\n');
}
