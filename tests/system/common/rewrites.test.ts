import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { blockOpen, locksLeft } from '../support/file-faults.ts';
import { blockWriting, FILE_STATUSES, finding } from '../support/users.ts';
import { needs, prepare, title, WRITERS } from '../support/writers.ts';

describe(
  'the mode and owner stay, and the old text becomes the backup, after',
  { tier: 1, importance: 'high' },
  () => {
    for (const writer of WRITERS.filter(({ writes }) => writes.length > 0)) {
      test(title(writer), { requires: needs(writer) }, async ({ client }) => {
        const run = await prepare(client, writer);
        const { text } = await client.accounts();
        const kept = writer.writes.filter((file) => text[file] !== null);
        // No program would choose these by itself, and the umask would cut the mode.
        const unusual = { mode: 0o624, uid: 2, gid: 3 };
        await client.exec(['sh', '-c', 'cd /etc && chown 2:3 "$@" && chmod 624 "$@"', 'sh', ...kept]);

        await run();

        expect(kept).not.toEqual([]);
        for (const file of kept) {
          expect(await client.fs.stat(`/etc/${file}`), file).toBeFile(unusual);
          expect(await client.fs.stat(`/etc/${file}-`), `${file}-`).toBeFile(unusual);
          expect(await client.fs.read(`/etc/${file}-`), `${file}-`).toBe(text[file]);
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

describe('a file that cannot be written stops', { tier: 2 }, () => {
  // vipw renames the copy that was edited, and writes nothing itself.
  for (const writer of WRITERS.filter(({ argv }) => !argv[0].startsWith('vi'))) {
    // Only a program that writes all six files is tried on each.
    for (const file of writer.writes.length === FILE_STATUSES.length
      ? writer.writes
      : writer.writes.slice(0, 1)) {
      test(`${title(writer)}: ${file}`, { requires: needs(writer, file) }, async ({ client }) => {
        const run = await prepare(client, writer);
        await blockWriting(client, file);

        const { result, changes } = await client.attempt(run);

        const status = writer.unwritable ?? writer.locks[file]!;
        expect(result).toExitWith(status, `failure while writing changes to /etc/${file}`);
        expect(changes).not.toHaveProperty(file);
        expect(await locksLeft(client)).toEqual([]);
      });
    }
  }
});

describe('a file that cannot be opened stops', { tier: 2 }, () => {
  for (const writer of WRITERS.filter(({ writes }) => writes.length === FILE_STATUSES.length)) {
    for (const file of writer.writes) {
      const knownBug =
        writer.argv[0] === 'userdel' && file === 'passwd' ? [finding('userdel-unopened-passwd')] : [];

      test(`${title(writer)}: ${file}`, { requires: needs(writer, file), knownBug }, async ({ client }) => {
        const run = await prepare(client, writer);
        await blockOpen(client, file);

        expect(await client.attempt(run)).toBeRefused(writer.locks[file]!, `cannot open /etc/${file}`);
        expect(await locksLeft(client)).toEqual([]);
      });
    }
  }
});
