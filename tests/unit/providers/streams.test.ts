import { Readable } from 'node:stream';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { frameReader } from '../../../framework/engine/exec-stream.ts';
import { followProgress, OutputLog } from '../../../framework/images/progress.ts';

test('framed output arrives whole on its own channel, however it is cut', () => {
  const frames = fc.array(
    fc.record({ channel: fc.constantFrom(1, 2), payload: fc.uint8Array({ maxLength: 40 }) }),
  );
  const property = fc.property(frames, fc.integer({ min: 1, max: 60 }), (sent, size) => {
    const wire = Buffer.concat(
      sent.flatMap(({ channel, payload }) => [Buffer.of(channel, 0, 0, 0, 0, 0, 0, payload.length), payload]),
    );
    const received: number[][] = [];
    const read = frameReader((channel, payload) => payload.forEach((byte) => received.push([channel, byte])));

    for (let offset = 0; offset < wire.length; offset += size) read(wire.subarray(offset, offset + size));

    expect(received).toEqual(
      sent.flatMap(({ channel, payload }) => [...payload].map((byte) => [channel, byte])),
    );
  });
  fc.assert(property, { seed: 1 });
});

test('an error among the events fails the work, even on a last line without a newline', async () => {
  const lines: string[] = [];
  const log = new OutputLog((line) => lines.push(line));
  const pieces = [
    '{"stream":"\\u001b[91mo',
    'ne\\ntw"}\r\n{"stream":"o\\n"}\nnot JSON\n',
    '{"errorDetail":{"message":"no space"}}',
  ];

  await expect(followProgress(Readable.from(pieces), log, new AbortController().signal)).rejects.toThrow(
    'no space',
  );

  expect(lines).toEqual(['one', 'two', 'not JSON']);
});

test("a pull's progress bars are left out, with or without their text", async () => {
  const lines: string[] = [];
  const events = [
    { status: 'Pulling fs layer', id: 'a1', progressDetail: {} },
    { status: 'Downloading', id: 'a1', progressDetail: { current: 1, total: 9 }, progress: '[=>  ]' },
    { status: 'Downloading', id: 'a1', progressDetail: { total: 9 } },
    { status: 'Downloading', id: 'a1', progressDetail: { current: 5, total: 9 } },
    { status: 'Extracting', id: 'a1', progressDetail: { current: 1, units: 's' } },
    { status: 'Pull complete', id: 'a1', progressDetail: { hidecounts: true } },
  ];
  const response = Readable.from(events.map((event) => `${JSON.stringify(event)}\r\n`));

  await followProgress(response, new OutputLog((line) => lines.push(line)), new AbortController().signal);

  expect(lines).toEqual(['a1: Pulling fs layer', 'a1: Pull complete']);
});

test('a long line keeps its end, where the cause is', () => {
  const log = new OutputLog(() => {});

  log.write(`running ${'x'.repeat(5000)}: not permitted`);

  expect(log.ending()).toMatch(/running x{1,200}…x{1,200}: not permitted$/);
});
