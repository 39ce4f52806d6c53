import type { Duplex } from 'node:stream';

const HEADER_BYTES = 4;
// A machine that does not keep up loses frames, as on a real network.
const MOST_QUEUED_BYTES = 4 * 1024 * 1024;

/** The network of one topology: it repeats each machine's Ethernet frames to the others, and leads nowhere else. */
export class Hub {
  readonly #ports: Duplex[] = [];

  /** Plugs in a machine. QEMU puts each frame's length before it. */
  connect(port: Duplex): void {
    this.#ports.push(port);
    let pending = Buffer.alloc(0);
    port.on('data', (data: Buffer) => {
      pending = Buffer.concat([pending, data]);
      while (pending.length >= HEADER_BYTES) {
        const end = HEADER_BYTES + pending.readUInt32BE(0);
        if (pending.length < end) break;
        this.#repeat(pending.subarray(0, end), port);
        pending = pending.subarray(end);
      }
    });
  }

  #repeat(frame: Buffer, sender: Duplex): void {
    for (const port of this.#ports)
      if (port !== sender && port.writable && port.writableLength < MOST_QUEUED_BYTES) port.write(frame);
  }
}
