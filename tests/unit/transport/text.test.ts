import { execFileSync } from 'node:child_process';

import fc from 'fast-check';
import { expect, test } from 'vitest';

import { decode, encode, StreamDecoder } from '../../../framework/transport/bytes.ts';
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
