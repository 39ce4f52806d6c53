import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { blockWriting, FILE_STATUSES, lockFiles } from '../support/users.ts';
import { needs, prepare, WRITERS } from '../support/writers.ts';

describe(
  'the mode and owner stay, and the old text becomes the backup, after',
  { tier: 1, importance: 'high' },
  () => {
    for (const writer of WRITERS.filter(({ writes }) => writes.length > 0)) {
      test(writer.argv.join(' '), { requires: needs(writer) }, async ({ client }) => {
        const run = await prepare(client, writer);
        const { text } = await client.accounts();
        const kept = Object.entries(text).filter(
          ([file, content]) => writer.writes.includes(file) && content !== null,
        );
        // No program would choose these by itself.
        const unusual = { mode: 0o604, uid: 2, gid: 3 };
        await client.exec([
          'sh',
          '-c',
          'cd /etc && chown 2:3 "$@" && chmod 604 "$@"',
          'sh',
          ...kept.map(([file]) => file),
        ]);

        await run();

        expect(kept).not.toEqual([]);
        for (const [file, content] of kept) {
          expect(await client.fs.stat(`/etc/${file}`), file).toBeFile(unusual);
          expect(await client.fs.stat(`/etc/${file}-`), `${file}-`).toBeFile(unusual);
          expect(await client.fs.read(`/etc/${file}-`), `${file}-`).toBe(content);
        }
      });
    }
  },
);

test(
  'pwconv closes the backup of passwd, which still has the hashes',
  { tier: 1, importance: 'high' },
  async ({ client }) => {
    await client.fs.append('/etc/passwd', 'tuser:$6$salt$hash:5000:5000::/:\n');

    await client.pwconv();

    expect(await client.fs.read('/etc/passwd-')).toContain('$6$salt$hash');
    expect(await client.fs.stat('/etc/passwd-')).toBeFile({ mode: 0o600, uid: 0 });
    expect(await client.fs.stat('/etc/passwd')).toBeFile({ mode: 0o644, uid: 0 });
  },
);

describe('a file that', { tier: 2 }, () => {
  for (const writer of WRITERS.filter(({ writes }) => writes.length === FILE_STATUSES.length)) {
    for (const { file } of FILE_STATUSES) {
      const [path, status, requires] = [`/etc/${file}`, writer.locks[file]!, needs(writer, file)];

      test(
        `cannot be written or opened stops ${writer.argv[0]}: ${file}`,
        { requires },
        async ({ client }) => {
          const run = await prepare(client, writer);
          await client.fs.copy(path, '/srv/moved');
          await client.fs.rm(path);
          await client.fs.symlink('/srv/moved', path);

          expect(await client.attempt(run)).toBeRefused(status);
          expect(await lockFiles(client)).toEqual([]);

          await client.fs.rm(path);
          await client.fs.copy('/srv/moved', path);
          await blockWriting(client, file);

          expect(await run({ reject: false })).toExitWith(status, `failure while writing changes to ${path}`);
          expect(await client.fs.read(path)).toBe(await client.fs.read('/srv/moved'));
          expect(await lockFiles(client)).toEqual([]);
        },
      );
    }
  }
});
