import { isUtf8 } from 'node:buffer';
import { endianness } from 'node:os';

// A byte that is not UTF-8 travels in a string as a lone surrogate, U+DC80 to U+DCFF, as in Python.
const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /[\udc80-\udcff]/u;
// Long data is decoded in blocks, so that the working space stays small.
const BLOCK_BYTES = 2 ** 20;
// By the length of a sequence: the marks in its first byte, and the lowest character that needs that length.
const LEAD_MARKS = [0, 0, 0xc0, 0xe0, 0xf0];
const LOWEST_CODE = [0, 0, 0x80, 0x800, 0x10000];

/** Reads bytes as UTF-8 without losing any: `encode(decode(bytes))` gives the same bytes. */
export function decode(bytes: Uint8Array): string {
  const buffer = encode(bytes);
  if (isUtf8(buffer)) return buffer.toString();
  const block = new Uint16Array(Math.min(buffer.length, BLOCK_BYTES));
  let text = '';
  for (let at = 0; at < buffer.length;) {
    const rest = buffer.subarray(at, at + BLOCK_BYTES);
    const piece = at + rest.length < buffer.length ? rest.subarray(0, wholeLength(rest)) : rest;
    const units = Buffer.from(block.buffer, 0, 2 * writeUnits(piece, block));
    text += (endianness() === 'LE' ? units : units.swap16()).toString('utf16le');
    at += piece.length;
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
    // ASCII or an escape, in one comparison.
    if (unit >> 8 === (0xdc & -((unit >> 7) & 1))) {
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
    const end = wholeLength(bytes);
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

/** The length of the bytes without a character that is cut off at their end. */
function wholeLength(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back]!;
    if (!isContinuation(byte)) return sequenceLength(byte) > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/**
 * Writes the UTF-16 units that the bytes stand for, and gives their count. It uses masks where it can,
 * since in binary data the processor cannot predict a branch on each byte.
 */
function writeUnits(bytes: Buffer, units: Uint16Array): number {
  const length = bytes.length;
  let count = 0;
  for (let at = 0; at < length; at++) {
    const first = bytes[at]!;
    // An escape for a byte from 0x80 up, and otherwise the byte itself.
    units[count++] = first | (ESCAPE_BASE & -(first >> 7));
    // Only 11xxxxxx followed by 10xxxxxx can begin a sequence.
    if (at + 1 === length || (((first << 8) | bytes[at + 1]!) & 0xc0c0) !== 0xc080) continue;
    const code = characterAt(bytes, at);
    if (code < 0) continue;
    at += sequenceLength(first) - 1;
    units[count - 1] = code > 0xffff ? 0xd800 + ((code - 0x10000) >> 10) : code;
    if (code > 0xffff) units[count++] = 0xdc00 + (code & 0x3ff);
  }
  return count;
}

/** The character of the sequence of two to four bytes at `at`, or -1 when that is not valid UTF-8. */
function characterAt(bytes: Buffer, at: number): number {
  const length = sequenceLength(bytes[at]!);
  if (at + length > bytes.length) return -1;
  let code = bytes[at]! - LEAD_MARKS[length]!;
  for (let next = at + 1; next < at + length; next++) {
    if (!isContinuation(bytes[next]!)) return -1;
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

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

function isSurrogate(code: number): boolean {
  return code >= 0xd800 && code <= 0xdfff;
}

function sequenceLength(first: number): number {
  if (first < 0xc0) return 1;
  if (first < 0xe0) return 2;
  return first < 0xf0 ? 3 : 4;
}
