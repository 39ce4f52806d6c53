import fc from 'fast-check';
import { expect, test } from 'vitest';

import { encodeRequest, ReplyReader } from '../../../framework/transport/resident.ts';

test('a request counts bytes, not characters', () => {
  const request = encodeRequest([['put', 'é:', new Uint8Array([0, 58])], ['tick']]);

  expect(request).toEqual(Buffer.from('2:3:3:put3:é:2:\0:1:4:tick'));
});

test('a reply reads the same wherever it is cut, and only once it is whole', () => {
  const answer = fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes));
  const answers = fc.array(answer, { minLength: 1, maxLength: 4 });
  const failure = fc.option(fc.string());
  const property = fc.property(answers, failure, fc.integer({ min: 1, max: 60 }), (given, failed, size) => {
    const whole = Buffer.concat([
      ...given.flatMap((bytes) => [Buffer.from(`+${bytes.length}:`), bytes]),
      Buffer.from(failed === null ? '' : `-${failed.length}:${failed}`),
    ]);
    const reader = new ReplyReader(given.length + (failed === null ? 0 : 3));
    const replies = [];
    for (let at = 0; at < whole.length; at += size) replies.push(reader.add(whole.subarray(at, at + size)));
    expect(replies.pop()).toEqual({ answers: given, failure: failed });
    expect(replies.filter(Boolean)).toEqual([]);
  });
  fc.assert(property, { seed: 835 });
});
