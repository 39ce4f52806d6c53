import { appendFileSync, lstatSync, mkdtempSync, readdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { EngineInfo } from '../engine-info.ts';
import type { IncusEndpoint } from '../incus/endpoint.ts';
import type { Labels } from './labels.ts';
import { readIfPresent } from '../processes.ts';
import type { ProcessIdentity } from '../processes.ts';

/** What a run writes down as it goes, so that another process can clean up after it. */
export interface CleanUpNotes {
  /** The labels of a process that must clean up the run: its main process, its janitor, or a later run. */
  owner: Labels;
  /** An engine that may hold containers and networks of the run. */
  engine: EngineInfo;
  /** An Incus daemon that may hold instances and networks of the run. */
  incus: IncusEndpoint;
  /** A private Podman service. */
  service: ProcessIdentity;
  /** Any other program that was started in a process group of its own. */
  helper: ProcessIdentity;
  /** A process that runs tests. */
  worker: ProcessIdentity;
  /** A temporary folder outside the run's own. */
  scratch: string;
  /** An image that the run uses. */
  image: string;
  /** A build began (true) or ended (false) at this time, in seconds. */
  build: { running: boolean; time: number };
}

const PREFIX = 'shadow-test-run-';
// A socket's path holds about 100 bytes, and sockets go into this folder.
const LONGEST_PARENT = 55;

function parentFolder(): string {
  const usual = resolve(tmpdir());
  return Buffer.byteLength(usual) > LONGEST_PARENT ? '/tmp' : usual;
}

/** Makes a folder that only this user can enter. */
export function createRunFolder(): string {
  return mkdtempSync(join(parentFolder(), PREFIX));
}

/** The folders of this user's runs, live or dead. */
export function listRunFolders(): string[] {
  return readdirSync(parentFolder())
    .filter((name) => name.startsWith(PREFIX))
    .map((name) => join(parentFolder(), name))
    .filter((path) => {
      const status = lstatSync(path, { throwIfNoEntry: false });
      return status?.isDirectory() === true && status.uid === process.getuid?.();
    });
}

/** Adds a note to the run's folder. Throws once the run has closed, because the folder is then gone. */
export function noteForCleanUp<Kind extends keyof CleanUpNotes>(
  dir: string,
  kind: Kind,
  value: CleanUpNotes[Kind],
): void {
  appendFileSync(join(dir, `${kind}.jsonl`), `${JSON.stringify(value)}\n`);
}

/** The notes of one kind, oldest first. A line that was cut short is left out. */
export function readNotes<Kind extends keyof CleanUpNotes>(dir: string, kind: Kind): CleanUpNotes[Kind][] {
  const lines = readIfPresent(join(dir, `${kind}.jsonl`)).split('\n');
  return lines.slice(0, -1).map((line) => JSON.parse(line) as CleanUpNotes[Kind]);
}

const closed = new Map<string, AbortController>();

function controllerOf(dir: string): AbortController {
  const controller = closed.get(dir) ?? new AbortController();
  closed.set(dir, controller);
  return controller;
}

/** Fires when this process begins to close the run. Long work, such as a build, stops on it. */
export function closingSignal(dir: string): AbortSignal {
  return controllerOf(dir).signal;
}

const creations = new Map<string, Promise<unknown>>();

/** Asks the engine to create something, unless the run is ending. The run's clean-up waits for the answer. */
export function createBeforeCleanUp<Made>(dir: string, create: () => Promise<Made>): Promise<Made> {
  closingSignal(dir).throwIfAborted();
  const creation = create();
  creations.set(
    dir,
    Promise.allSettled([creations.get(dir), creation]).then(() => {}),
  );
  return creation;
}

/** Stops the work that this process does for the run. It resolves once nothing is being created any more. */
export async function beginClosing(dir: string): Promise<void> {
  controllerOf(dir).abort(new Error('the run is ending'));
  await creations.get(dir);
}
