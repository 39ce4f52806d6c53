// The one container that a worker may start before it has a test.
import type { Machine } from '../machine.ts';
import type { PreparedImage } from '../provider.ts';
import { type MachineSpec, startContainerMachine } from './container-machine.ts';

interface Waiting {
  readonly gone: () => void;
  started?: { readonly key: string; readonly machine: Promise<Machine> };
}

let waiting: Waiting | null = null;

/** Starts a container once its image is known, or none for `null`. `gone` is called once it is taken or removed. */
export async function startAhead(
  image: Promise<PreparedImage | null>,
  wanted: Omit<MachineSpec, 'image' | 'runId'>,
  gone: () => void,
): Promise<void> {
  waiting = { gone };
  const prepared = await image;
  if (prepared === null || waiting === null) return;
  const spec = { ...wanted, image: prepared.image, runId: prepared.runId };
  const machine = startContainerMachine(prepared.engine, spec, prepared.overlay);
  // Whoever takes it gets the error.
  machine.catch(() => {});
  waiting.started = { key: keyOf(spec), machine };
}

/** The container that was started ahead, if it is exactly this one. Otherwise that is removed, and `null` given. */
export async function takeStartedAhead(spec: MachineSpec | null): Promise<Machine | null> {
  if (waiting === null) return null;
  const { started, gone } = waiting;
  waiting = null;
  try {
    if (spec && started?.key === keyOf(spec)) return await started.machine;
    await started?.machine.then((machine) => machine.release()).catch(() => {});
    return null;
  } finally {
    gone();
  }
}

/** Removes the container that was started ahead, unless a test has taken it. */
export async function dropStartedAhead(): Promise<void> {
  await takeStartedAhead(null);
}

function keyOf(spec: MachineSpec): string {
  return JSON.stringify(
    Object.entries(spec)
      .filter(([, value]) => value !== undefined)
      .toSorted(([one], [other]) => (one < other ? -1 : 1)),
  );
}
