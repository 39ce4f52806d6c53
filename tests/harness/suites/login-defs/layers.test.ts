// For a shadow with libeconf and a vendor's folder. Each claim of the harness is held against what useradd does.
import { expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';

const VENDOR = '/usr/etc/login.defs';
const LOCAL = '/etc/login.defs';
const STOCK_DROP_IN = `${LOCAL}.d/70-local.defs`;

async function uidMinBy(client: ShadowRole, root?: string) {
  const editor = root === undefined ? client.loginDefs : client.loginDefs.under(root);
  const prefix = root === undefined ? [] : ['--prefix', root];
  await client.useradd(...prefix, '-M', 'tuser');
  const accounts = await client.accounts({ root });
  await client.userdel(...prefix, 'tuser');
  return new Set([
    accounts.user('tuser')?.uid,
    accounts.policy.uidMin,
    (await client.defaults({ root })).uidMin,
    Number((await editor.get('UID_MIN')) ?? 1000),
  ]);
}

test.for<[string, Record<string, string>, number]>([
  ['a drop-in overrides the vendor', {}, 1100],
  ['a drop-in overrides the file in /etc', { [LOCAL]: 'UID_MIN 2000\n' }, 1100],
  ['a later drop-in wins', { [`${LOCAL}.d/80.defs`]: 'UID_MIN 2000\n' }, 2000],
  ['a hidden drop-in counts', { [STOCK_DROP_IN]: '#\n', [`${LOCAL}.d/.a.defs`]: 'UID_MIN 2000\n' }, 2000],
  ['another suffix does not count', { [`${LOCAL}.d/80.conf`]: 'UID_MIN 2000\n' }, 1100],
  ["the vendor's drop-ins come first", { [`${VENDOR}.d/80.defs`]: 'UID_MIN 2000\n' }, 1100],
  ["a vendor's drop-in counts", { [STOCK_DROP_IN]: '#\n', [`${VENDOR}.d/80.defs`]: 'UID_MIN 2000\n' }, 2000],
  ['a namesake hides it', { [STOCK_DROP_IN]: '#\n', [`${VENDOR}.d/70-local.defs`]: 'UID_MIN 2000\n' }, 1000],
  [
    "/etc hides the vendor's file",
    { [STOCK_DROP_IN]: '#\n', [VENDOR]: 'UID_MIN 2000\n', [LOCAL]: 'UMASK 022\n' },
    1000,
  ],
  [
    "a new key's first line wins",
    { [STOCK_DROP_IN]: '#\n', [LOCAL]: 'UMASK 022\nUID_MIN 2000\nUID_MIN 3000\n' },
    2000,
  ],
  [
    'so it does in a drop-in',
    { [LOCAL]: 'UMASK 022\n', [STOCK_DROP_IN]: 'UID_MIN 2000\nUID_MIN 3000\n' },
    2000,
  ],
  ["an overriding key's last line wins", { [STOCK_DROP_IN]: 'UID_MIN 2000\nUID_MIN 3000\n' }, 3000],
  ['a comment may follow a value', { [STOCK_DROP_IN]: 'UID_MIN 2000 # staff\n' }, 2000],
])('%s', async ([, files, uidMin], { client }) => {
  await client.fs.mkdir(`${VENDOR}.d`);
  for (const [path, text] of Object.entries(files)) await client.fs.write(path, text);
  const { UID_MIN: _, ...others } = await client.loginDefs.all();

  expect(await uidMinBy(client)).toEqual(new Set([uidMin]));

  await client.loginDefs.set({ UID_MIN: 5000 });
  expect(await uidMinBy(client)).toEqual(new Set([5000]));

  await client.loginDefs.unset('UID_MIN');
  expect(await uidMinBy(client)).toEqual(new Set([1000]));
  expect(await client.loginDefs.all()).toEqual(others);
});

test("an edit keeps the vendor's file, and its other settings in force", async ({ client }) => {
  const vendorText = await client.fs.read(VENDOR);

  await client.loginDefs.set({ PASS_MAX_DAYS: 30 });
  await client.useradd('tuser');

  expect((await client.accounts()).shadow('tuser')).toMatchObject({ maxDays: 30, warnDays: 7 });
  expect(await client.fs.read(VENDOR)).toBe(vendorText);
});

test("a tree gets the host's settings, and its own editor", async ({ client }) => {
  const root = await client.createTree();

  expect(await client.loginDefs.under(root).all()).toEqual(await client.loginDefs.all());
  expect(await uidMinBy(client, root)).toEqual(new Set([1100]));

  await client.loginDefs.under(root).set({ UID_MIN: 5000 });
  expect(await uidMinBy(client, root)).toEqual(new Set([5000]));
  expect(await uidMinBy(client)).toEqual(new Set([1100]));
});

test("useradd's defaults are its built-in ones until some are set", async ({ client }) => {
  expect(await client.useraddDefaults.all()).toEqual({});
  expect(await client.defaults()).toMatchObject({ group: 100, vendorSkel: '/usr/etc/skel', homeMode: 0o700 });

  await client.useraddDefaults.set({ SHELL: '/bin/sh' });
  await client.useradd('tuser');

  expect((await client.accounts()).user('tuser')?.shell).toBe('/bin/sh');
  expect(await client.defaults()).toMatchObject({ shell: '/bin/sh', group: 100 });
});
