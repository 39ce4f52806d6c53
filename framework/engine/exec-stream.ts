import { Duplex, PassThrough } from 'node:stream';
import type { Readable } from 'node:stream';

import { nextTick } from '../common/clock.ts';

const HEADER_BYTES = 8;
const STDERR = 2;
const KEPT_STDERR_BYTES = 1024 * 1024;

/** Returns a function that takes an engine's framed output in any pieces, and delivers the payloads. */
export function frameReader(deliver: (channel: number, payload: Buffer) => void): (chunk: Buffer) => void {
  let header = Buffer.alloc(0);
  let channel = 0;
  let awaited = 0;
  return (chunk) => {
    for (let offset = 0; offset < chunk.length;) {
      const piece = chunk.subarray(offset, offset + (awaited || HEADER_BYTES - header.length));
      offset += piece.length;
      if (awaited > 0) {
        awaited -= piece.length;
        deliver(channel, piece);
        continue;
      }
      header = Buffer.concat([header, piece]);
      if (header.length < HEADER_BYTES) continue;
      channel = header.readUInt8(0);
      awaited = header.readUInt32BE(4);
      header = Buffer.alloc(0);
    }
  };
}

/** Writes for a stream that wraps `socket`. Each write wakes the other end, so those of one tick go as one. */
export function writeGathered(socket: Duplex, chunk: Buffer, done: () => void): void {
  if (socket.writableCorked === 0) {
    socket.cork();
    nextTick(() => socket.uncork());
  }
  // A failed write shows as the end of the output.
  if (socket.write(chunk) || socket.destroyed) done();
  else socket.write('', () => done());
}

/**
 * Splits a hijacked exec connection into stdin with stdout, and stderr. With a terminal there are no frames.
 * dockerode's demuxStream has no back-pressure and never ends its outputs.
 */
export function splitExecStream(socket: Duplex, framed: boolean): { stream: Duplex; stderr: Readable } {
  const stderr = new PassThrough();
  const stream = new Duplex({
    allowHalfOpen: false,
    read: () => void socket.resume(),
    write: (chunk: Buffer, _, done) => writeGathered(socket, chunk, done),
    final(done) {
      socket.end();
      done();
    },
    destroy(error, done) {
      socket.destroy();
      done(error);
    },
  });

  const deliver = (channel: number, payload: Buffer): void => {
    if (channel !== STDERR) {
      if (!stream.push(payload)) socket.pause();
    } else if (stderr.writableLength < KEPT_STDERR_BYTES) {
      // Unread stderr must neither stall stdout nor grow without end.
      stderr.write(payload);
    }
  };
  socket.on('data', framed ? frameReader(deliver) : (chunk: Buffer) => deliver(1, chunk));
  socket.on('error', () => {});
  socket.on('close', () => {
    stream.push(null);
    stderr.end();
  });
  return { stream, stderr };
}
