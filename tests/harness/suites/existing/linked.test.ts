// The harness test that runs this file makes the links first.
import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

const LISTING = `cd /; find etc/real etc/default etc/hop var/srv var/home opt srv home etc/nologin etc/shells etc/login.defs \
  -exec stat -c '%N %A' {} + | sort; cat etc/login.defs etc/nsswitch.conf etc/subuid etc/security/linked opt/other/*`;
let original: string;

test.beforeEach(async ({ client }) => {
  const { stdout } = await client.run(LISTING);
  expect(stdout).toBe((original ??= stdout));
});

test('writes through links', async ({ client }) => {
  await client.loginDefs.set({ UID_MIN: 7000 });
  await client.run(`set -e; touch /srv/left /etc/default/useradd.new; rm /srv/site/index
    for file in nsswitch.conf nologin subuid security/linked; do echo '# mine' >>/etc/$file; done`);
});

// useradd refuses to open an account file that is a link, as /etc/subuid is here.
test('makes homes behind a link', async ({ client }) => {
  await client.useradd('-K', 'SUB_UID_COUNT=0', '-m', 'tuser');
  await client.useradd('-K', 'SUB_UID_COUNT=0', '-m', '-d', '/srv/far', 'far');
  await client.fs.append('/home/resident/diary', 'more\n');
});

test('replaces links', async ({ client }) => {
  await client.run(
    `set -e; sed -i 1d /etc/login.defs; rm /srv /etc/shells /etc/hop; mkdir -p /srv/site /etc/hop`,
  );
  await client.fs.write('/srv/site/index', 'another\n');
});

test('points links at files that are not its own', async ({ client }) => {
  await client.run(`set -e; touch /srv/left; echo x >>/etc/default/useradd
    for link in /srv /home /etc/default; do ln -sfn /opt/other $link; done; ln -sfn /opt/other/useradd /etc/login.defs`);
});

test('replaces what links lead to', async ({ client }) => {
  await client.run('rm -r /var/srv /etc/real/nsswitch.conf && ln -s /opt/other /var/srv');
});

test('finds all of it restored', async ({ client }) => {
  expect(await client.loginDefs.get('UID_MIN')).not.toBe('7000');
  expect(await client.fs.list('/srv/')).toEqual(['site']);
});
