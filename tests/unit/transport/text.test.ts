import { isUtf8 } from 'node:buffer';
import { execFileSync } from 'node:child_process';

import fc from 'fast-check';
import { expect, test } from 'vitest';

import { decode, encode, StreamDecoder } from '../../../framework/transport/bytes.ts';
import { excerpt } from '../../../framework/common/errors.ts';
import { printfFormat, quote, quoteAll } from '../../../framework/transport/quote.ts';

const SEED = { seed: 835 };
const mixedBytes = fc
  .array(
    fc.oneof(
      fc.uint8Array({ maxLength: 3 }),
      fc.string({ unit: 'binary' }).map((text) => Buffer.from(text)),
    ),
  )
  .map((pieces) => Buffer.concat(pieces));
const shell = (script: string) => execFileSync('/bin/sh', { input: encode(script) });

test('any bytes survive decode and encode', () => {
  fc.assert(
    fc.property(mixedBytes, (bytes) => encode(decode(bytes)).equals(bytes)),
    SEED,
  );
});

/** What `decode` must give, found the slow way: Node judges each sequence. */
function decodeSlowly(bytes: Buffer) {
  let text = '';
  for (let at = 0; at < bytes.length;) {
    const length = [1, 2, 3, 4].find((size) => isUtf8(bytes.subarray(at, at + size)));
    text += length ? bytes.toString('utf8', at, at + length) : String.fromCharCode(0xdc00 + bytes[at]!);
    at += length ?? 1;
  }
  return text;
}

test('decode agrees with Node on what is UTF-8, at every edge of the encoding', () => {
  const edges = [
    0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5,
    0xff,
  ];
  const edgeBytes = fc.array(fc.constantFrom(...edges)).map((bytes) => Buffer.from(bytes));
  const samples = fc.sample(fc.oneof(edgeBytes, mixedBytes), { ...SEED, numRuns: 3000 });
  for (const bytes of [...samples, Buffer.concat(samples)]) {
    expect(decode(bytes) === decodeSlowly(bytes), bytes.toString('hex', 0, 100)).toBe(true);
    expect(encode(decode(bytes)).equals(bytes)).toBe(true);
  }
});

test.for([1, 2, 3, 4])('decode splits no character in a long text after %i bad bytes', (count) => {
  const text = '\udcff'.repeat(count) + '💀'.repeat(600_000);
  expect(decode(encode(text)) === text).toBe(true);
});

test('encode agrees with Node on everything but escaped bytes', () => {
  const unit = fc.constantFrom(
    ...'a\x7f\x80\xff\u07ff\u0800\ud7ff\ud800\udbff\udc00\udc7f\udc80\udcff\udd00\uffff'.split(''),
  );
  const encodeSlowly = (character: string) =>
    /^[\udc80-\udcff]$/.test(character) ? Buffer.of(character.charCodeAt(0) & 0xff) : Buffer.from(character);
  fc.assert(
    fc.property(fc.string({ unit }), (text) =>
      encode(text).equals(Buffer.concat(Array.from(text, encodeSlowly))),
    ),
    { ...SEED, numRuns: 1000 },
  );
});

test('an excerpt keeps both ends, and splits no character', () => {
  expect(excerpt('short', 6)).toBe('short');
  expect(excerpt('ab💀 middle 💀yz', 6)).toBe('ab…\n[12 characters left out]\n…yz');
});

test('valid text is decoded as it is, a BOM included', () => {
  expect(decode(Buffer.from('\ufeffé€💀'))).toBe('\ufeffé€💀');
  expect(decode(Buffer.from([0x61, 0xff, 0xc3, 0xa9]))).toBe('a\udcffé');
});

test('a stream decodes the same wherever it is cut', () => {
  const property = fc.property(mixedBytes, fc.integer({ min: 1, max: 5 }), (bytes, size) => {
    const decoder = new StreamDecoder();
    let text = '';
    for (let at = 0; at < bytes.length; at += size) text += decoder.write(bytes.subarray(at, at + size));
    return text + decoder.end() === decode(bytes);
  });
  fc.assert(property, SEED);
});

test('a real shell reads quoted words back unchanged', () => {
  const special = fc.string({ unit: fc.constantFrom(...`'"\\$\`\n *~#!;&|<>(){}[]=-a%`.split('')) });
  const words = fc.sample(
    fc.oneof(
      special,
      mixedBytes.map((bytes) => decode(bytes).replaceAll('\0', '')),
    ),
    {
      ...SEED,
      numRuns: 500,
    },
  );
  expect(shell(`printf '%s\\0' ${quoteAll(words)}`)).toEqual(
    encode(words.map((word) => `${word}\0`).join('')),
  );
});

test('a printf format is one line of ASCII that prints its bytes', () => {
  const samples = [Buffer.from('-v %s\\n'), ...fc.sample(mixedBytes, SEED)];
  const script = samples.map((bytes) => `printf ${printfFormat(bytes)}`).join(';');
  expect(script).toMatch(/^[ -~]+$/);
  expect(shell(script)).toEqual(Buffer.concat(samples));
});

test('only what needs quotes gets them', () => {
  expect(quoteAll(['useradd', '--uid=5', 7, 'a b', '', 'A=b'])).toBe("useradd --uid=5 7 'a b' '' 'A=b'");
});

test.for([undefined, null, Number.NaN, ['-m'], 'a\0'])('%j is refused as an argument', (value) => {
  expect(() => quote(value as string)).toThrow(/must be a string or a finite number|holds a NUL/);
});
