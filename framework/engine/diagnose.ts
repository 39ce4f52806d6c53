import { text } from 'node:stream/consumers';
import type Dockerode from 'dockerode';
import { Date } from '../common/clock.ts';
import { engineFailure, statusOf, within } from './client.ts';
import { MEMORY_LIMIT } from './limits.ts';

const TIMEOUT_MS = 15_000;

/** The diagnosis of a paused container. */
export const CONTAINER_PAUSED = 'the container was paused';

/** Why a container is not running well, in words. Null when it is. `since` is its start, in seconds. */
export async function diagnoseContainer(
  docker: Dockerode,
  id: string,
  since: number,
): Promise<string | null> {
  try {
    const { State } = await within(TIMEOUT_MS, docker.getContainer(id).inspect());
    if (State.Paused) return CONTAINER_PAUSED;
    if (State.Running) return null;
    if (State.OOMKilled || State.ExitCode !== 0) return describeEnd(State.ExitCode, State.OOMKilled);
  } catch (error) {
    if (statusOf(error) === undefined) return engineFailure(error);
  }
  // A container that ended is removed at once, and only the engine's events still tell how it ended.
  const ending = await within(TIMEOUT_MS, recordedEnd(docker, id, since)).catch(() => null);
  return ending ?? 'the container was killed or removed';
}

interface EngineEvent {
  Action?: string;
  Actor?: { Attributes?: { exitCode?: string; containerExitCode?: string } };
}

async function recordedEnd(docker: Dockerode, id: string, since: number): Promise<string | null> {
  const until = Math.ceil(Date.now() / 1000);
  const lines = await text(await docker.getEvents({ since, until, filters: { container: [id] } }));
  const events = lines
    .split('\n')
    .filter((line) => line !== '')
    .map((line) => JSON.parse(line) as EngineEvent);
  const death = events.findIndex(({ Action }) => Action === 'die' || Action === 'died');
  const attributes = events[death]?.Actor?.Attributes;
  const status = attributes?.exitCode ?? attributes?.containerExitCode;
  return status === undefined ? null : describeEnd(Number(status), events[death - 1]?.Action === 'oom');
}

function describeEnd(status: number, outOfMemory: boolean): string {
  if (outOfMemory)
    return `the container was killed for using more than ${MEMORY_LIMIT / 1024 ** 3} GiB of memory`;
  return status > 128
    ? `the container was killed (signal ${status - 128})`
    : `the container stopped (exit status ${status})`;
}
