import { expect, test } from 'vitest';
import { imageFolder } from '../../framework/images/distro.ts';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProject, IMPORTS, shadowTest } from './support/index.ts';

test('one message lists all that an image lacks, and the run exits 3', async () => {
  const debian = readFileSync(join(imageFolder('debian'), 'Containerfile'), 'utf8');
  const project = createProject({
    'a.test.ts': `${IMPORTS} test.for([1, 2])('%i', (_, { client }) => client.useradd('tuser'));`,
    'bare/Containerfile': `${debian}
      RUN usermod --lock --shell /usr/sbin/nologin root && cd /usr/bin \\
        && rm cksum getent setpriv su stat ../sbin/sshd ../sbin/groupmod && ln -s false stat`,
  });

  const run = await shadowTest(project, ['--distro=./bare']);

  expect(
    [...run.output.matchAll(/^\s*- ((?:the|an?) .*)/gm)].map(([, line]) => line),
    run.output,
  ).toEqual([
    'the program cksum',
    'the program getent',
    'the program groupmod',
    expect.stringContaining('setpriv or su'),
    expect.stringContaining('a stat that takes -c'),
    expect.stringContaining('/usr/sbin/sshd'),
    expect.stringContaining('/usr/sbin/nologin'),
    expect.stringContaining('an unlocked root account'),
  ]);
  expect(run.output).toContain('docs/images.md');
  expect(run).toMatchObject({ status: 3, leftovers: [] });
});
