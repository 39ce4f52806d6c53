import { randomBytes } from 'node:crypto';
import { existsSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { identifyProcess, isRunning } from '../processes.ts';

/** Labels, as an engine lists them. */
export type Labels = Record<string, string>;

/** Marks every image, container and network that this project makes. */
export const PROJECT_LABELS: Labels = { 'shadow-test.project': 'shadow-test-framework' };

/** Marks an image that is built on a bootstrapped one, directly or not. */
export const BOOTSTRAPPED_LABEL = 'shadow-test.bootstrapped';

const RUN = 'shadow-test.run';
const MACHINE = 'shadow-test.owner.machine';
const PID = 'shadow-test.owner.pid';
const STARTED = 'shadow-test.owner.started';

/** Process IDs mean something only within one PID namespace of one machine. */
function thisMachine(): string {
  const namespace = '/proc/self/ns/pid';
  return existsSync(namespace) ? `${hostname()}/${readlinkSync(namespace)}` : hostname();
}

/** The labels of something that a process, by default the calling one, owns on behalf of a run. */
export function ownerLabels(runId: string, pid: number = process.pid): Labels {
  const { started } = identifyProcess(pid);
  return {
    ...PROJECT_LABELS,
    [RUN]: runId,
    [MACHINE]: thisMachine(),
    [PID]: String(pid),
    [STARTED]: started,
  };
}

/** The run that the labels name. */
export function runOf(labels: Labels): string | undefined {
  return labels[RUN];
}

/** Whether the owner is known to be dead. One on another machine never is. */
export function ownerIsDead(labels: Labels): boolean {
  const pid = Number(labels[PID]);
  if (labels[MACHINE] !== thisMachine() || !Number.isInteger(pid) || pid <= 0) return false;
  return !isRunning({ pid, started: labels[STARTED] ?? '' });
}

/** An engine's list filter for the things that carry these labels. */
export function labelFilter(labels: Labels): { label: string[] } {
  return { label: Object.entries(labels).map(([key, value]) => `${key}=${value}`) };
}

/** How the names of a run's containers and networks begin. */
export function namePrefix(runId: string): string {
  return `shadow-test-${runId}-`;
}

/** A new name for a container or network of a run. */
export function uniqueName(runId: string): string {
  return namePrefix(runId) + randomBytes(4).toString('hex');
}
