import { readFileSync, readlinkSync } from 'node:fs';
import { clientFor } from '../../../framework/engine/client.ts';
import { parseEndpoint } from '../../../framework/engine/endpoint.ts';
import { namePrefix } from '../../../framework/engine/clean-up/labels.ts';
import { namesIn } from '../../../framework/reports/run-file.ts';

/** What tells the things of one run from all others. */
export interface Traces {
  /** The process group of the command and its workers. */
  readonly group: number;
  /** The run's own TMPDIR. */
  readonly temporary: string;
  /** The IDs in its containers' and networks' names. */
  readonly runIds: ReadonlySet<string>;
  /** The engine that it was given, if any. */
  readonly dockerHost: string | undefined;
}

/** A client for the engine that the harness tests share, or for another. */
export function engineClient(address = process.env['DOCKER_HOST'] ?? '') {
  return clientFor(parseEndpoint(address, null));
}

/** The containers and networks of a run, as `container ID` and `network NAME`. */
export async function engineObjects({ runIds, dockerHost }: Traces): Promise<string[]> {
  if (!dockerHost) return [];
  const docker = engineClient(dockerHost);
  const isOwn = (name: string) => [...runIds].some((id) => name.includes(namePrefix(id)));
  const [containers, networks] = await Promise.all([
    docker.listContainers({ all: true }),
    docker.listNetworks(),
  ]);
  return [
    ...containers.filter(({ Names }) => Names.some(isOwn)).map(({ Id }) => `container ${Id}`),
    ...networks.filter(({ Name }) => isOwn(Name)).map(({ Name }) => `network ${Name}`),
  ];
}

/** The processes of a run: its group, and those that left the group and name its folder or a container. */
export function processes({ group, temporary, runIds }: Traces): { pid: number; command: string }[] {
  return namesIn('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const [state, , ownGroup] = readFileSync(`/proc/${pid}/stat`, 'utf8')
          .replace(/^.*\) /s, '')
          .split(' ');
        const command = readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ').trim();
        const isOwn =
          Number(ownGroup) === group ||
          [temporary, ...[...runIds].map(namePrefix)].some((word) => command.includes(word)) ||
          readlinkSync(`/proc/${pid}/cwd`).startsWith(temporary);
        return isOwn && state !== 'Z' ? [{ pid: Number(pid), command }] : [];
      } catch {
        return [];
      }
    });
}

/** Every container, network, process and temporary file of a run. */
export async function findLeftovers(traces: Traces): Promise<string[]> {
  return [
    ...(await engineObjects(traces)),
    ...processes(traces).map(({ pid, command }) => `process ${pid} ${command}`),
    ...namesIn(traces.temporary).map((name) => `file ${name}`),
  ];
}
