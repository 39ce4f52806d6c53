import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProject, shadowTest } from '../support/index.ts';

const SUITE = `import { defineTopology, ShadowRole } from 'shadow-test-framework';
  import { beforeEach, describe, expect } from 'vitest';
  const { test } = defineTopology({ name: 'logs', roles: { client: ShadowRole }, artifacts: ['/srv/*.log'] });

  test('passes', ({ client }) => client.useradd('tuser'));
  test.for([1, 2])('../same name', async (copy, { client }) => {
    await client.fs.write('/srv/a b.log', 'space ' + copy);
    await client.fs.write('/srv/a-b.log', 'dash ' + copy);
    await client.groupadd('-g', 7000, 'team');
    await client.groupadd('team');
  });
  describe('hook', () => {
    beforeEach(({ client }) => client.useradd('root'));
    test('breaks', () => expect.unreachable());
  });
  defineTopology({
    name: 'unready',
    roles: { client: ShadowRole },
    artifacts: ['/srv/why'],
    setup: ({ client }) => client.run('echo no licence >/srv/why; exit 5'),
  }).test('never starts', () => expect.unreachable());`;

test('each failure gets a folder of its own with its evidence, also when set-up fails', async () => {
  const run = await shadowTest(createProject({ 'a.test.ts': SUITE }));
  const [passed, first, second, hook, unready] = run.tests.map(({ artifacts }) => {
    const read = (name: string) =>
      readFileSync(join(run.artifactsDir, artifacts?.folder ?? '', name), 'utf8');
    return Object.fromEntries((artifacts?.files ?? []).map((name) => [name, read(name)]));
  });

  expect(passed, run.output).toEqual({});
  for (const [index, files] of [first, second].entries()) {
    expect(files).toEqual({
      'commands.log': expect.stringMatching(
        /#4 client \$ groupadd team\n +exited with 9 \(\d.*\n +stderr \| .*already exists/,
      ),
      'client/changes.diff': expect.stringMatching(/^\+\+\+ b\/etc\/group\n@@.*\n( .*\n)+\+team:x:7000:$/m),
      'client/syslog.log': expect.stringContaining('new group: name=team, GID=7000'),
      'client/files/srv/a-b.log': `space ${index + 1}`,
      'client/files/srv/a-b-2.log': `dash ${index + 1}`,
    });
  }
  expect(hook?.['commands.log']).toContain('useradd root');
  expect(hook?.['client/syslog.log']).not.toContain('team');
  expect(unready).toMatchObject({
    'commands.log': expect.stringContaining('exited with 5'),
    'client/files/srv/why': 'no licence\n',
  });

  const folders = readdirSync(join(run.artifactsDir, 'debian'));
  expect(folders).toHaveLength(4);
  for (const name of folders) expect(run.stdout).toContain(`Artifacts: ${run.artifactsDir}/debian/${name}\n`);
  expect(run).toMatchObject({ status: 3, leftovers: [] });
});
