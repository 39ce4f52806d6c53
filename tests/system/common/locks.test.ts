import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { locksLeft } from '../support/file-faults.ts';
import { added } from '../support/users.ts';
import { byAvailability, needs, prepare, title, WRITERS } from '../support/writers.ts';

/** The first process lives as long as the host does. */
const LIVE_PID = '1';
/** Linux gives out PIDs below 2^22. */
const DEAD_PID = String(2 ** 22);

describe('a lock that is held stops', { tier: 1, importance: 'high' }, () => {
  for (const writer of WRITERS) {
    for (const files of byAvailability(Object.keys(writer.locks))) {
      test(
        `${title(writer)}: ${files.join(', ')}`,
        { requires: needs(writer, ...files) },
        async ({ client }) => {
          const run = await prepare(client, writer);

          for (const file of files) {
            await client.fs.write(`/etc/${file}.lock`, LIVE_PID);

            expect(await client.attempt(run)).toBeRefused(
              writer.locks[file]!,
              `${file}.lock already used by PID 1`,
            );
            expect(await locksLeft(client)).toEqual([`${file}.lock`]);
            await client.fs.rm(`/etc/${file}.lock`);
          }
        },
      );
    }
  }
});

describe('the locks of a dead process do not stop', { tier: 1 }, () => {
  for (const writer of WRITERS) {
    test(title(writer), { requires: needs(writer) }, async ({ client }) => {
      const run = await prepare(client, writer);
      const { text } = await client.accounts();
      const kept = Object.entries(text).filter(([file, content]) => file in writer.locks && content !== null);
      for (const [file] of kept) await client.fs.write(`/etc/${file}.lock`, DEAD_PID);

      expect(await run({ reject: false })).toExitWith(0);
      expect(await locksLeft(client)).toEqual([]);
    });
  }
});

describe('a lock', { tier: 1 }, () => {
  test.for([
    ['', 'without a PID'],
    ['junk', 'with an invalid PID'],
  ] as const)('that holds "%s" is respected', async ([content, message], { client }) => {
    await client.fs.write('/etc/passwd.lock', content);

    expect(await client.attempt(() => client.useradd('tuser'))).toBeRefused(1, message);
    expect(await client.fs.read('/etc/passwd.lock')).toBe(content);
  });

  test('on the host does not stop work under --prefix', async ({ client }) => {
    const root = await client.createTree();
    await client.fs.write('/etc/passwd.lock', LIVE_PID);

    expect(await client.changes(() => client.useradd('--prefix', root, 'tuser'), { root })).toChangeOnly(
      added(),
    );
  });
});
