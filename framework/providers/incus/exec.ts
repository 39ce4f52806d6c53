import { once } from 'node:events';
import { Duplex, PassThrough } from 'node:stream';

import { WebSocket } from 'ws';

import type { Exec } from '../../engine/container.ts';
import type { IncusClient, Operation } from '../../engine/incus/client.ts';
import { dial, hostOf } from '../../engine/incus/endpoint.ts';

const KEPT_STDERR_BYTES = 1024 * 1024;
// Incus ends a stream with an empty text message. All data comes in binary ones.
const END_OF_STREAM = '';

/** Starts a program as root in a running instance. Each of its three streams is a websocket. */
export async function startIncusExec(
  client: IncusClient,
  instance: string,
  argv: readonly string[],
): Promise<Exec> {
  const { id, metadata } = await client.send<Operation<{ fds: Record<string, string> }>>(
    'POST',
    `/instances/${instance}/exec`,
    { command: argv, cwd: '/', interactive: false, 'wait-for-websocket': true },
  );
  const open = (descriptor: number): WebSocket => {
    const path = client.pathOf(`/operations/${id}/websocket?secret=${metadata.fds[descriptor]}`);
    const options = { createConnection: () => dial(client.endpoint), perMessageDeflate: false };
    // A failure shows as the end of the output.
    return new WebSocket(`ws://${hostOf(client.endpoint)}${path}`, options).on('error', () => {});
  };
  const sockets = [open(0), open(1), open(2)] as const;
  const streams = joinStreams(...sockets);

  // The daemon forgets an operation five seconds after its end, so the status is fetched at once.
  const status = new Promise((resolve) => sockets[1].on('close', resolve))
    .then(() => client.get<Operation<{ return?: number }>>(`/operations/${id}/wait?timeout=3`))
    .then((operation) => operation.metadata.return ?? null)
    .catch(() => null);
  try {
    await Promise.all(sockets.map((socket) => once(socket, 'open')));
  } catch (error) {
    streams.stream.destroy();
    throw error;
  }
  return { ...streams, exitCode: () => status };
}

function joinStreams(
  input: WebSocket,
  output: WebSocket,
  errors: WebSocket,
): Pick<Exec, 'stream' | 'stderr'> {
  let hasEnded = false;
  const stderr = new PassThrough();
  const stream = new Duplex({
    allowHalfOpen: false,
    read: () => output.resume(),
    write: (chunk: Buffer, _, done) => input.send(chunk, () => done()),
    writev: (chunks, done) =>
      input.send(Buffer.concat(chunks.map(({ chunk }) => chunk as Buffer)), () => done()),
    final: (done) => input.send(END_OF_STREAM, () => done()),
    destroy(error, done) {
      // Hanging up kills the program. After its end, the daemon hangs up once it has sent all of stderr.
      if (!hasEnded) for (const socket of [input, output, errors]) socket.terminate();
      done(error);
    },
  });

  output.on('message', (data: Buffer, isBinary) => {
    if (isBinary && !stream.push(data)) output.pause();
  });
  output.on('close', () => {
    hasEnded = true;
    input.terminate();
    stream.push(null);
  });
  errors.on('message', (data: Buffer, isBinary) => {
    // Unread stderr must neither stall stdout nor grow without end.
    if (isBinary && stderr.writableLength < KEPT_STDERR_BYTES) stderr.write(data);
  });
  errors.on('close', () => stderr.end());
  return { stream, stderr };
}
