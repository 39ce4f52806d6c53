import { Duplex } from 'node:stream';

import { InfrastructureError, messageOf } from '../../../common/errors.ts';
import { loadScript } from '../../../common/script.ts';
import type { Connection } from '../../../transport/connection.ts';
import { inPosixShell } from '../../../transport/idle-shell.ts';
import { generateKeyPair } from '../../../transport/keys.ts';
import { quoteAll } from '../../../transport/quote.ts';
import { SshConnection } from '../../../transport/ssh-connection.ts';
import type { SshLink } from '../ssh-login.ts';
import { SudoDialogue } from './dialogue.ts';

/**
 * Turns a user's connection into root's: sudo starts an sshd on one channel, and root logs in through that.
 * A sudo for each command would hide signals, and stop working when a test breaks the account files or PAM.
 */
export async function logInAsRoot(user: Connection, name: string, password: string | null): Promise<SshLink> {
  const sudo = new SudoDialogue(password);
  const key = generateKeyPair();
  const command = [
    '/bin/sh',
    '-c',
    loadScript(import.meta.url, 'root-sshd.sh'),
    'sh',
    sudo.readyWord,
    key.public,
  ];
  const channel = await user.open(inPosixShell(`exec ${quoteAll(sudo.argv(command))}`));
  await sudo.complete(channel);

  const sock = Duplex.from({ readable: channel.stdout, writable: channel.stdin }).on('error', () => {});
  // The host's key has been checked on the connection that carries this one.
  const config = { sock, username: 'root', privateKey: key.private };
  const diagnose = async (): Promise<string | null> => (user.loss ? "the user's own connection ended" : null);
  const root = await SshConnection.connect(name, config, diagnose).catch((error: unknown) => {
    throw new InfrastructureError(
      `The sshd that sudo started did not let root in: ${sudo.complaints || messageOf(error)}\n` +
        'Root needs a working shell, and with an sshd that lacks PAM a password that does not start with "!".',
    );
  });
  return {
    open: (commandLine, pty) => root.open(commandLine, pty),
    countFreeChannels: (most) => root.countFreeChannels(most),
    close() {
      root.close();
      user.close();
    },
    get loss() {
      return root.loss;
    },
  };
}
