import { isUtf8 } from 'node:buffer';

// A byte that is not UTF-8 travels in a string as a lone surrogate, U+DC80 to U+DCFF, as in Python.
const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

/** Reads bytes as UTF-8 without losing any: `encode(decode(bytes))` gives the same bytes. */
export function decode(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (isUtf8(buffer)) return buffer.toString();
  const parts: string[] = [];
  let validFrom = 0;
  for (let at = 0; at < buffer.length;) {
    const first = buffer.readUInt8(at);
    const length = sequenceLength(first);
    if (first < 0x80 || (length > 1 && isUtf8(buffer.subarray(at, at + length)))) {
      at += length;
    } else {
      parts.push(buffer.toString('utf8', validFrom, at), String.fromCharCode(ESCAPE_BASE + first));
      validFrom = ++at;
    }
  }
  return parts.join('') + buffer.toString('utf8', validFrom);
}

/** The bytes that a string stands for: the reverse of `decode`. */
export function encode(data: string | Uint8Array): Buffer {
  if (typeof data !== 'string') return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if (!ESCAPED_BYTE.test(data)) return Buffer.from(data);
  return Buffer.concat(
    data
      .split(ESCAPED_BYTE)
      .map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part))),
  );
}

/** Decodes a stream, holding back a character that is split between two reads. */
export class StreamDecoder {
  #held: Buffer = Buffer.alloc(0);

  /** The text that is complete with this chunk. */
  write(chunk: Buffer): string {
    const bytes = this.#held.length > 0 ? Buffer.concat([this.#held, chunk]) : chunk;
    let end = bytes.length;
    for (let back = 1; back <= Math.min(3, bytes.length); back++) {
      const byte = bytes.readUInt8(bytes.length - back);
      if (sequenceLength(byte) > back) end = bytes.length - back;
      if (byte < 0x80 || byte >= 0xc0) break;
    }
    this.#held = bytes.subarray(end);
    return decode(bytes.subarray(0, end));
  }

  /** Whatever was held back. */
  end(): string {
    const rest = decode(this.#held);
    this.#held = Buffer.alloc(0);
    return rest;
  }
}

function sequenceLength(first: number): number {
  if (first < 0xc0) return 1;
  if (first < 0xe0) return 2;
  return first < 0xf0 ? 3 : 4;
}
