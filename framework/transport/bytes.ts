import { isUtf8 } from 'node:buffer';
import { endianness } from 'node:os';

// A byte that is not UTF-8 travels in a string as a lone surrogate, U+DC80 to U+DCFF, as in Python.
const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /[\udc80-\udcff]/u;
const BLOCK_UNITS = 32_768;
// In binary data the processor cannot predict a branch on each byte, so the loops below use tables.
const UNIT_OF_BYTE = Uint16Array.from({ length: 256 }, (_, byte) =>
  byte < 0x80 ? byte : ESCAPE_BASE + byte,
);
const MAY_LEAD = Uint8Array.from({ length: 256 }, (_, byte) => Number(byte >= 0xc2 && byte <= 0xf4));
const MAY_FOLLOW = Uint8Array.from({ length: 256 }, (_, byte) => Number(byte >= 0x80 && byte < 0xc0));
// By the length of a sequence: the marks in its first byte, and the lowest character that needs that length.
const LEAD_MARKS = [0, 0, 0xc0, 0xe0, 0xf0];
const LOWEST_CODE = [0, 0, 0x80, 0x800, 0x10000];
const block = new Uint16Array(BLOCK_UNITS + 1);

/** Reads bytes as UTF-8 without losing any: `encode(decode(bytes))` gives the same bytes. */
export function decode(bytes: Uint8Array): string {
  const buffer = encode(bytes);
  if (isUtf8(buffer)) return buffer.toString();
  let text = '';
  for (let at = 0; at < buffer.length;) {
    let units = 0;
    while (at < buffer.length && units < BLOCK_UNITS) {
      const first = buffer[at]!;
      const mayBeSequence = at + 1 < buffer.length && MAY_LEAD[first]! & MAY_FOLLOW[buffer[at + 1]!]!;
      const code = mayBeSequence ? characterAt(buffer, at) : -1;
      at += code < 0 ? 1 : sequenceLength(first);
      if (code > 0xffff) {
        block[units++] = 0xd800 + ((code - 0x10000) >> 10);
        block[units++] = 0xdc00 + (code & 0x3ff);
      } else {
        block[units++] = code < 0 ? UNIT_OF_BYTE[first]! : code;
      }
    }
    const filled = Buffer.from(block.buffer, 0, 2 * units);
    text += (endianness() === 'LE' ? filled : filled.swap16()).toString('utf16le');
  }
  return text;
}

/** The bytes that a string stands for: the reverse of `decode`. */
export function encode(data: string | Uint8Array): Buffer {
  if (typeof data !== 'string') return Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  if (!ESCAPED_BYTE.test(data)) return Buffer.from(data);
  // Room for the worst case. The pages that stay unused cost no memory.
  const bytes = Buffer.alloc(3 * data.length);
  let size = 0;
  for (let at = 0; at < data.length; at++) {
    const unit = data.charCodeAt(at);
    if (UNIT_OF_BYTE[unit & 0xff] === unit) {
      bytes[size++] = unit;
      continue;
    }
    const code = data.codePointAt(at)!;
    if (code > 0xffff) at++;
    size = writeCharacter(bytes, size, isSurrogate(code) ? 0xfffd : code);
  }
  return bytes.subarray(0, size);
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

/** The character of the sequence of two to four bytes at `at`, or -1 when that is not valid UTF-8. */
function characterAt(bytes: Buffer, at: number): number {
  const length = sequenceLength(bytes[at]!);
  if (at + length > bytes.length) return -1;
  let code = bytes[at]! - LEAD_MARKS[length]!;
  for (let next = at + 1; next < at + length; next++) {
    if (!MAY_FOLLOW[bytes[next]!]) return -1;
    code = (code << 6) | (bytes[next]! & 0x3f);
  }
  return code < LOWEST_CODE[length]! || code > 0x10ffff || isSurrogate(code) ? -1 : code;
}

/** Writes a character beyond ASCII as UTF-8, and gives the position after it. */
function writeCharacter(bytes: Buffer, at: number, code: number): number {
  const length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  bytes[at++] = LEAD_MARKS[length]! | (code >> (6 * (length - 1)));
  for (let shift = 6 * (length - 2); shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((code >> shift) & 0x3f);
  return at;
}

function isSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdfff;
}

function sequenceLength(first: number): number {
  if (first < 0xc0) return 1;
  if (first < 0xe0) return 2;
  return first < 0xf0 ? 3 : 4;
}
