import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decode, encode } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { expect, onTestFinished } from 'vitest';

const NAMES = ['-rf', '..x', 'a\nb\n', "it's $(id) \\", '*', ' ', 'ü', 'bad\udcff', 'long'.repeat(60)];
const LIST = String.raw`find . -exec stat -c '%f %n' {} + -type f -exec cksum {} + -o -type l -exec readlink {} \;`;

function localFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'shadow-api-'));
  onTestFinished(() => void execFileSync('sh', ['-c', 'chmod -R u+rwx "$1"; rm -rf "$1"', 'sh', folder]));
  return folder;
}

const listing = (cwd: string) =>
  decode(execFileSync('sh', ['-c', LIST], { cwd }))
    .split('\n')
    .sort();

test('a folder goes up and comes down with its modes, links, empty folders and names', async ({ client }) => {
  const [up, down] = [localFolder(), join(localFolder(), 'new/down')];
  for (const name of NAMES) {
    mkdirSync(encode(`${up}/${name}`));
    writeFileSync(encode(`${up}/${name}/${name}`), encode(`${name}\0`), { mode: 0o740 });
    symlinkSync(encode(name), encode(`${up}/${name}/link`));
  }
  mkdirSync(`${up}/empty`);
  symlinkSync('/etc', `${up}/outside`);
  writeFileSync(`${up}/ü/large`, Buffer.alloc(200_000, 0xfe));
  chmodSync(`${up}/empty`, 0o1777);
  chmodSync(`${up}/ü`, 0o555);

  for (let round = 0; round < 2; round++) {
    await client.fs.upload(up, '/usr/share/new/tree/', { owner: '7:8' });
    await client.fs.download('/usr/share/new/tree', down);
    expect(listing(down)).toEqual(listing(up));
  }
  expect(await client.fs.stat('/usr/share/new/tree/outside')).toBeFile({ type: 'symlink', uid: 7, gid: 8 });
  expect(await client.fs.stat('/usr/share/new/tree/ü/ü')).toBeFile({ mode: 0o740, uid: 7 });
});

test('an upload is undone, and leaves the mode of a folder that exists', async ({ client }) => {
  expect(await client.fs.exists('/usr/share/new')).toBe(false);
  const up = localFolder();
  writeFileSync(`${up}/added`, 'text');

  await client.fs.upload(up, '/etc');

  expect(await client.fs.read('/etc/added')).toBe('text');
  expect(await client.fs.stat('/etc')).toBeFile({ mode: 0o755 });
});

test('a download replaces links in its target, and writes nothing through them', async ({ client }) => {
  const [down, outside] = [localFolder(), localFolder()];
  writeFileSync(`${outside}/kept`, 'mine');
  symlinkSync(outside, `${down}/folder`);
  symlinkSync(`${outside}/kept`, `${down}/file`);
  await client.run(
    'mkdir -p /srv/tree/folder; cd /srv/tree; echo a >folder/new; echo b >file; chmod 4755 file',
  );

  await client.fs.download('/srv/tree', down);

  expect([readdirSync(outside), readFileSync(`${outside}/kept`, 'utf8')]).toEqual([['kept'], 'mine']);
  expect(readFileSync(`${down}/folder/new`, 'utf8')).toBe('a\n');
  expect(statSync(`${down}/file`).mode & 0o7777).toBe(0o755);
});

test('a pipe in a folder is refused before anything is copied', async ({ client }) => {
  const [up, down] = [localFolder(), localFolder()];
  execFileSync('mkfifo', [`${up}/pipe`]);
  await client.run('mkdir /srv/tree; touch /srv/tree/a; mkfifo /srv/tree/pipe');

  await expect(client.fs.upload(up, '/srv/up')).rejects.toThrow(`${up}/pipe is a pipe`);
  await expect(client.fs.download('/srv/tree', down)).rejects.toThrow('/srv/tree/pipe is a pipe');
  expect([await client.fs.exists('/srv/up'), readdirSync(down)]).toEqual([false, []]);
});
