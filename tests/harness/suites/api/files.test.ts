import { randomBytes } from 'node:crypto';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

const NAMES = ['-rf', '..x', '.h', 'a\nb\n', "it's $(id) `id` \\", '*', ' ', 'ü', 'bad\udcff'];

test('any name can be written, read, listed, linked, copied and removed', async ({ client: { fs } }) => {
  await fs.mkdir('/srv/odd');
  for (const name of NAMES) {
    const path = `/srv/odd/${name}`;
    await fs.write(path, name);
    await fs.append(path, '\n\n');
    await fs.symlink(name, '/srv/link');
    expect(await fs.read(path)).toBe(`${name}\n\n`);
    expect(await fs.readlink('/srv/link')).toBe(name);
    await fs.rm('/srv/link');
  }
  await fs.copy('/srv/odd', '/srv/copy');
  await fs.rm('/srv/odd/*');

  expect(await fs.list('/srv/copy')).toEqual(NAMES.toSorted());
  expect(await fs.list('/srv/odd')).toEqual(NAMES.filter((name) => name !== '*').sort());
});

test('a relative path starts where commands do', async ({ client }) => {
  await client.fs.write('-n', 'text');

  expect((await client.exec(['cat', './-n'])).stdout).toBe('text');
});

test.for([0, 256, 60_000, 3_000_000])(
  '%i bytes of any value survive both ways',
  async (size, { client, onTestFinished }) => {
    const folder = await mkdtemp(join(tmpdir(), 'shadow-api-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    const data =
      size > 256 ? randomBytes(size) : Buffer.from(Array.from({ length: size }, (_, byte) => byte));
    await writeFile(join(folder, 'up'), data, { mode: 0o700 });

    await client.fs.upload(join(folder, 'up'), '/srv/data');
    await client.fs.download('/srv/data', join(folder, 'down'));

    expect(await client.fs.stat('/srv/data')).toBeFile({ size, mode: 0o700 });
    expect(data.equals(await readFile(join(folder, 'down')))).toBe(true);
  },
);

test('stat gives the type, mode and owner that were set', async ({ client: { fs } }) => {
  await fs.write('/srv/file', '', { mode: 0o4750, owner: '4242:root' });
  await fs.mkdir('/srv/a/b', { mode: 0o2770 });
  await fs.chmod('/srv/a/b', 0o750);
  await fs.touch('/srv/a/b/c');
  await fs.chown('/srv/a', '7:4343', { recursive: true });
  await fs.symlink('/nowhere', '/srv/link');

  expect(await fs.stat('/srv/file')).toBeFile({
    type: 'file',
    mode: 0o4750,
    uid: 4242,
    user: null,
    group: 'root',
    links: 1,
  });
  expect(await fs.stat('/srv/a/b')).toBeFile({ type: 'directory', mode: 0o750 });
  expect(await fs.stat('/srv/a/b/c')).toBeFile({ uid: 7, gid: 4343, size: 0 });
  expect(await fs.stat('/srv/link')).toBeFile({ type: 'symlink' });
  expect(await fs.stat('/dev/null')).toBeFile({ type: 'device' });
  expect(await fs.stat('/nowhere')).toBeNull();
  expect([await fs.exists('/srv/link'), await fs.exists('/nowhere')]).toEqual([true, false]);
});

test('what cannot work is refused with its cause', async ({ client }) => {
  const { fs } = client;
  await client.exec(['mkfifo', '/srv/fifo']);

  expect(await fs.stat('/srv/fifo')).toBeFile({ type: 'fifo' });
  await expect(fs.read('/srv/fifo')).rejects.toThrow('not a regular file');
  await expect(fs.write('/srv/fifo', 'x')).rejects.toThrow('FIFO');
  await expect(fs.read('/nowhere')).rejects.toThrow(/fs.read \/nowhere.*No such file/s);
  await expect(fs.write('/nowhere/file', 'x')).rejects.toThrow('/nowhere/file');
  await expect(fs.list('/etc/passwd')).rejects.toThrow('no such folder');
  await expect(fs.chmod('/srv', 0o10000)).rejects.toThrow('0o7777');
  await expect(fs.rm('')).rejects.toThrow('not empty');
  await expect(fs.write('/srv/big', Buffer.allocUnsafe(100_000_001))).rejects.toThrow('100 MB');
});

test('the editors change what useradd does, and nothing else in their files', async ({ client }) => {
  const before = await client.loginDefs.all();
  const { mode } = (await client.fs.stat('/etc/login.defs'))!;

  await Promise.all([client.loginDefs.set({ UID_MIN: 5000 }), client.loginDefs.set({ HOME_MODE: '0711' })]);
  await client.useraddDefaults.set({ SHELL: "/bin/it's" });
  await client.useradd('-m', 'tuser');

  expect(await client.loginDefs.all()).toEqual({ ...before, UID_MIN: '5000', HOME_MODE: '0711' });
  expect(await client.fs.stat('/etc/login.defs')).toBeFile({ mode });
  expect((await client.accounts()).user('tuser')).toHaveFields({ uid: 5000, shell: "/bin/it's" });
  expect(await client.defaults()).toMatchObject({ uidMin: 5000, homeMode: 0o711, shell: "/bin/it's" });
  await client.loginDefs.unset('UID_MIN');
  expect(await client.loginDefs.get('UID_MIN')).toBeNull();
  await expect(client.loginDefs.set({ A: '1\nB 2' })).rejects.toThrow('line break');
});

test('an editor creates a missing file', async ({ client }) => {
  await client.fs.rm('/etc/default');

  await client.useraddDefaults.set({ HOME: '/srv' });

  expect(await client.fs.read('/etc/default/useradd')).toBe('HOME=/srv\n');
});
