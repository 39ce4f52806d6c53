import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { quote } from '../../../framework/transport/quote.ts';
import { shadowTest } from '../support/index.ts';
import { isolated, projectWith, STATE, useServersWith } from './support.ts';

const { servers } = useServersWith({ folder: fileURLToPath(new URL('shells', import.meta.url)) }, 'odd');
const NOISE = 'echo hello; printf more; ls /absent; umask 077; cd /tmp';
const EXPORTS = `${NOISE}; export LANG=C.UTF-8 LC_TIME=C.UTF-8 TZ=Asia/Tokyo POSIXLY_CORRECT=1`;
const START_UP_FILES = {
  bash: '.bashrc',
  zsh: '.zshenv',
  tcsh: '.tcshrc',
  fish: '.config/fish/config.fish',
};

async function runWith(shell: keyof typeof START_UP_FILES, startUp: string, sessions: number) {
  const { odd } = servers;
  await odd.sh(`set -e; usermod -s /usr/bin/${shell} root; rm -rf ${STATE}; fish -c true
    echo ${quote(startUp)} >/root/${START_UP_FILES[shell]}; echo MaxSessions ${sessions} >/etc/ssh/sshd_config.d/own.conf
    pid=$(cat /run/sshd.pid); kill $pid; while [ -d /proc/$pid ]; do sleep 0.01; done; /usr/sbin/sshd </dev/null >/dev/null 2>&1`);
  const before = await odd.fingerprint();
  const project = projectWith([{ conn: { ...odd.conn, private_key: 'key' } }]);

  const run = await shadowTest(project, ['--hosts=mhc.yaml', 'ordinary'], isolated(project));

  expect(await odd.fingerprint(), run.output).toBe(before);
  return run;
}

test.for([
  ['bash', 4, EXPORTS],
  ['zsh', 10, EXPORTS],
  ['fish', 10, EXPORTS],
  ['tcsh', 10, `${NOISE}; setenv LANG C.UTF-8; set backslash_quote`],
] as const)(
  'root may have %s, with a noisy start-up file and MaxSessions %i',
  async ([shell, sessions, startUp]) => {
    const run = await runWith(shell, startUp, sessions);

    expect(run.status, run.output).toBe(0);
    expect(Object.values(run.outcomes)).toEqual(['passed', 'passed', 'passed']);
  },
);

test.for([
  [0, '', 'Raise MaxSessions'],
  [1, '', 'has MaxSessions 1,'],
  [3, '', 'has MaxSessions 3,'],
  [10, 'exec zsh', 'does not run /bin/sh'],
  [10, 'read answer', 'reads standard input'],
] as const)(
  'MaxSessions %i with the start-up file "%s" is refused untouched',
  async ([sessions, startUp, cause]) => {
    const run = await runWith('bash', startUp, sessions);

    expect(run.status, run.output).toBe(3);
    expect(run.output).toContain(cause);
    expect(await servers.odd.sh(`ls -d ${STATE} /lock 2>/dev/null || :`)).toBe('');
  },
);
