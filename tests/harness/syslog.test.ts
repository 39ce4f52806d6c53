import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { imageFolder } from '../../framework/images/distro.ts';
import { CHECKOUT, createProject, IMPORTS, shadowTest } from './support/index.ts';

const SUITE = `${IMPORTS}
test('needs no log', { tier: 0, isolation: 'container' }, ({ client }) => client.useradd('tuser'));
test('reads the log', { tier: 0, requires: 'syslog' }, async ({ client }) => {
  await client.groupadd('team');
  expect(await client.syslog.messages('groupadd')).toContainEqual(expect.stringContaining('new group'));
});`;

const CONTAINERFILE = `${readFileSync(join(imageFolder('debian'), 'Containerfile'), 'utf8')}
RUN mv /usr/sbin/rsyslogd /usr/libexec/
COPY rsyslogd /usr/sbin/
RUN chmod 755 /usr/sbin/rsyslogd`;

// A test cannot load an AppArmor profile. Like one, this goes by the path that the program is started from.
const CONFINED = `#!/bin/sh
[ "$(readlink -f "$0")" != /usr/sbin/rsyslogd ] || { echo 'Permission denied' >&2; exit 1; }
exec /usr/libexec/rsyslogd "$@"`;

test('rsyslogd works with libcap-ng and when confined by its path, and one that fails costs only its tests', async () => {
  const project = createProject({
    'a.test.ts': SUITE,
    'confined/Containerfile': CONTAINERFILE,
    'confined/rsyslogd': CONFINED,
    'failing/Containerfile': CONTAINERFILE,
    'failing/rsyslogd': '#!/bin/sh\necho out of order >&2; exit 1',
  });
  const strict = join(CHECKOUT, 'tests/harness/stand-ins/strict');

  const run = await shadowTest(project, ['--tier=0', `--distro=${strict},./confined,./failing`]);

  expect(run, run.output).toMatchObject({ status: 0, leftovers: [] });
  expect(run.outcomes).toEqual({
    'needs no log [strict]': 'passed',
    'reads the log [strict]': 'passed',
    'needs no log [confined]': 'passed',
    'reads the log [confined]': 'passed',
    'needs no log [failing]': 'passed',
    'reads the log [failing]': 'skipped',
  });
  expect(run.output.match(/.*keeps no log.*/g)).toEqual([
    expect.stringMatching(/failing.*rsyslogd does not work: out of order/),
  ]);
});
