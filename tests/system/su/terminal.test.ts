import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import type { ShadowRole } from 'shadow-test-framework';
import { finding } from '../support/known-bugs.ts';
import { PASSWORD, addUser } from '../support/passwords.ts';

/** A login shell that tells whether it has a controlling terminal. */
const CHECK = '/srv/check-terminal';
const SCRIPT = '#!/bin/sh\nif (: </dev/tty) 2>/dev/null; then echo attached; else echo detached; fi\n';

async function prepare(client: ShadowRole) {
  await client.fs.write(CHECK, SCRIPT, { mode: 0o755 });
  await addUser(client, 'tuser', '-s', CHECK);
}

/** Runs a command on a terminal as a person would: below a shell, which leads the session. */
async function runBelowShell(client: ShadowRole, command: string) {
  const terminal = await client.terminal(['sh', '-c', `${command}; exit`]);
  return terminal.wait();
}

describe('su on a terminal', { tier: 1, importance: 'high', requires: 'su' }, () => {
  test('-c leaves the command no controlling terminal', async ({ client }) => {
    await prepare(client);

    expect(await runBelowShell(client, CHECK)).toExitWith(0, 'attached');
    expect(await runBelowShell(client, 'su -c command tuser')).toExitWith(0, 'detached');
  });

  test('leaves it to a shell that a user starts', async ({ client }) => {
    await prepare(client);
    await addUser(client, 'caller');

    const result = await client.interactive.su(['tuser'], { user: 'caller', password: PASSWORD });

    expect(result).toExitWith(0, 'attached');
  });

  test('leaves it to a shell that root starts before 4.20', { requires: '<4.20.0' }, async ({ client }) => {
    await prepare(client);

    expect(await runBelowShell(client, 'su tuser')).toExitWith(0, 'attached');
  });

  test(
    'takes it from a shell that root starts, unless the kernel forbids TIOCSTI',
    { requires: '>=4.20.0' },
    async ({ client }) => {
      await prepare(client);
      const legacy = await client.exec(['cat', '/proc/sys/dev/tty/legacy_tiocsti'], { reject: false });

      const result = await runBelowShell(client, 'su tuser');

      expect(result).toExitWith(0, legacy.stdout === '0\n' ? 'attached' : 'detached');
    },
  );

  test(
    '-c runs the command when su leads the session',
    {
      knownBug: finding('su-hangs-up-on-itself', '*', {
        requires: ['no-pam:su'],
        symptom: { signal: 'SIGHUP', message: 'su -c command tuser' },
      }),
    },
    async ({ client }) => {
      await prepare(client);

      expect(await client.interactive.su(['-c', 'command', 'tuser'])).toExitWith(0, 'detached');
    },
  );
});
