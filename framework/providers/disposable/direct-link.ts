import { randomBytes } from 'node:crypto';
import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { Socket } from 'node:net';
import { Duplex } from 'node:stream';

import { STATE_DIR } from '../../engine/container.ts';
import { writeGathered } from '../../engine/exec-stream.ts';

/** Two named pipes in a host, which carry SSH without the engine's relays when this process can open them. */
export interface DirectPipes {
  /** Their path in the host, without `.in` and `.out`. */
  readonly stem: string;
  /** Where this machine may see the host's root, or `null`. */
  readonly root: Promise<string | null>;
}

/** Names new pipes. An engine on another machine gives a `root` that is some other process's, and lacks them. */
export function planPipes(root: Promise<string | null>): DirectPipes {
  return { stem: `${STATE_DIR}/${randomBytes(12).toString('hex')}`, root };
}

/** A stream over the pipes, which lives as long as the engine's own to the same program. `null` if they are out of reach. */
export async function openDirectLink({ stem, root }: DirectPipes, relayed: Duplex): Promise<Duplex | null> {
  const folder = await root;
  const input = folder === null ? null : openPipe(`${folder}${stem}.in`, 'writable');
  const output = input && openPipe(`${folder}${stem}.out`, 'readable');
  if (!input || !output) {
    input?.destroy();
    return null;
  }
  const link = new Duplex({
    allowHalfOpen: false,
    read: () => void output.resume(),
    write: (chunk: Buffer, _, done) => writeGathered(input, chunk, done),
    final(done) {
      input.destroySoon();
      done();
    },
    destroy(error, done) {
      for (const stream of [input, output, relayed]) stream.destroy();
      done(error);
    },
  });
  output.on('data', (chunk: Buffer) => {
    if (!link.push(chunk)) output.pause();
  });
  // The pipes end a moment sooner, when the engine cannot yet say why.
  const end = (): void => {
    input.destroy();
    output.destroy();
    link.push(null);
  };
  if (relayed.destroyed) end();
  relayed.once('close', end).resume();
  return link;
}

function openPipe(path: string, way: 'readable' | 'writable'): Socket | null {
  const { O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR } = constants;
  let fd: number;
  try {
    // A pipe cannot be opened for writing alone before its reader is there.
    fd = openSync(path, (way === 'readable' ? O_RDONLY : O_RDWR) | O_NONBLOCK | O_NOFOLLOW);
  } catch {
    return null;
  }
  if (fstatSync(fd).isFIFO())
    return new Socket({ fd, readable: way === 'readable', writable: way === 'writable' }).on(
      'error',
      () => {},
    );
  closeSync(fd);
  return null;
}
