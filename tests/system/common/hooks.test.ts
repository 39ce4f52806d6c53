import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { added, installScript, removed } from '../support/users.ts';

/** Prints its own name, what it was told, and how many entries of tuser passwd and group have by then. */
const REPORT = 'echo "${0##*/} $ACTION $SUBJECT $(cat /etc/passwd /etc/group | grep -c ^tuser:)"';

/** Installs scripts, in the given order, under their names in /etc/shadow-maint. */
async function installHooks(client: ShadowRole, script: string, ...names: string[]) {
  for (const name of names) await installScript(client, `/etc/shadow-maint/${name}`, script);
}

describe('the hooks of useradd', { tier: 1 }, () => {
  test('run in order, before and after the change', async ({ client }) => {
    await installHooks(client, REPORT, 'useradd-pre.d/20', 'useradd-pre.d/10', 'useradd-post.d/30');

    const { stdout } = await client.useradd('tuser');

    expect(stdout).toBe('10 useradd tuser 0\n20 useradd tuser 0\n30 useradd tuser 2\n');
  });

  test('stop everything when one fails before the change', async ({ client }) => {
    await installHooks(client, 'exit 7', 'useradd-pre.d/10');
    await installHooks(client, REPORT, 'useradd-pre.d/20');

    const attempt = await client.attempt(() => client.useradd('tuser'));

    expect(attempt).toBeRefused(1, 'did not exit cleanly');
    expect(attempt.result.stdout).toBe('');
  });

  test('report one that fails after the change', async ({ client }) => {
    await installHooks(client, 'exit 7', 'useradd-post.d/10');

    const { result, changes } = await client.attempt(() => client.useradd('tuser'));

    expect(result).toExitWith(1, 'did not exit cleanly');
    expect(changes).toChangeOnly(added());
  });
});

describe('the hooks of userdel', { tier: 1 }, () => {
  test('run in order, before and after the change', async ({ client }) => {
    await client.useradd('tuser');
    await installHooks(client, REPORT, 'userdel-pre.d/20', 'userdel-pre.d/10', 'userdel-post.d/30');

    const { stdout } = await client.userdel('tuser');

    expect(stdout).toBe('10 userdel tuser 2\n20 userdel tuser 2\n30 userdel tuser 0\n');
  });

  test('stop everything when one fails before the change', async ({ client }) => {
    await client.useradd('tuser');
    await installHooks(client, 'exit 7', 'userdel-pre.d/10');
    await installHooks(client, REPORT, 'userdel-pre.d/20');

    const attempt = await client.attempt(() => client.userdel('tuser'));

    expect(attempt).toBeRefused(1, 'did not exit cleanly');
    expect(attempt.result.stdout).toBe('');
  });

  test('report one that fails after the change', async ({ client }) => {
    await client.useradd('tuser');
    await installHooks(client, 'exit 7', 'userdel-post.d/10');

    const { result, changes } = await client.attempt(() => client.userdel('tuser'));

    expect(result).toExitWith(1, 'did not exit cleanly');
    expect(changes).toChangeOnly(removed());
  });
});

describe('the hooks of groupadd', { tier: 1, requires: '>=4.14.0' }, () => {
  test('run in order, before and after the change', async ({ client }) => {
    await installHooks(client, REPORT, 'groupadd-pre.d/20', 'groupadd-pre.d/10', 'groupadd-post.d/30');

    const { stdout } = await client.groupadd('tuser');

    expect(stdout).toBe('10 groupadd tuser 0\n20 groupadd tuser 0\n30 groupadd tuser 1\n');
  });

  test('stop everything when one fails before the change', async ({ client }) => {
    await installHooks(client, 'exit 7', 'groupadd-pre.d/10');
    await installHooks(client, REPORT, 'groupadd-pre.d/20');

    const attempt = await client.attempt(() => client.groupadd('tuser'));

    expect(attempt).toBeRefused(1, 'did not exit cleanly');
    expect(attempt.result.stdout).toBe('');
  });

  test('report one that fails after the change', async ({ client }) => {
    await installHooks(client, 'exit 7', 'groupadd-post.d/10');

    const { result, changes } = await client.attempt(() => client.groupadd('tuser'));

    expect(result).toExitWith(1, 'did not exit cleanly');
    expect(changes).toChangeOnly({ group: { added: ['tuser'] }, gshadow: { added: ['tuser'] } });
  });
});

describe('the hooks of groupdel', { tier: 1, requires: '>=4.14.0' }, () => {
  test('run in order, before and after the change', async ({ client }) => {
    await client.groupadd('tuser');
    await installHooks(client, REPORT, 'groupdel-pre.d/20', 'groupdel-pre.d/10', 'groupdel-post.d/30');

    const { stdout } = await client.groupdel('tuser');

    expect(stdout).toBe('10 groupdel tuser 1\n20 groupdel tuser 1\n30 groupdel tuser 0\n');
  });

  test('stop everything when one fails before the change', async ({ client }) => {
    await client.groupadd('tuser');
    await installHooks(client, 'exit 7', 'groupdel-pre.d/10');
    await installHooks(client, REPORT, 'groupdel-pre.d/20');

    const attempt = await client.attempt(() => client.groupdel('tuser'));

    expect(attempt).toBeRefused(1, 'did not exit cleanly');
    expect(attempt.result.stdout).toBe('');
  });

  test('report one that fails after the change', async ({ client }) => {
    await client.groupadd('tuser');
    await installHooks(client, 'exit 7', 'groupdel-post.d/10');

    const { result, changes } = await client.attempt(() => client.groupdel('tuser'));

    expect(result).toExitWith(1, 'did not exit cleanly');
    expect(changes).toChangeOnly({ group: { removed: ['tuser'] }, gshadow: { removed: ['tuser'] } });
  });
});
