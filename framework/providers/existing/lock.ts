import { hostname } from 'node:os';

import type { Channel, Connection } from '../../transport/connection.ts';
import { InfrastructureError } from '../../common/errors.ts';
import { openShell, readPast } from '../../transport/idle-shell.ts';
import { quoteAll } from '../../transport/quote.ts';
import { loadScript } from '../../common/script.ts';

/** Where an existing host keeps its lock and its backups. Only root can enter it. */
export const HOST_STATE_DIR: string = '/var/lib/shadow-test/host';

/** Keeps other runs off a host. It is a lock on the host itself, which ends when its channel does. */
export class HostLock {
  /** Whether it has been taken, and its channel is still there. */
  isHeld: boolean = false;
  readonly #channel: Channel;

  private constructor(channel: Channel) {
    this.#channel = channel;
    const lose = (): void => void (this.isHeld = false);
    channel.stderr.resume();
    channel.ended.then(lose, lose);
  }

  /** Opens the lock's channel, without taking it. */
  static async open(connection: Connection): Promise<HostLock> {
    const owner = `process ${process.pid} on ${hostname()}`;
    const argv = ['/bin/sh', '-c', loadScript(import.meta.url, 'lock.sh'), 'sh', HOST_STATE_DIR, owner];
    return new HostLock((await openShell(connection, `exec ${quoteAll(argv)}`)).channel);
  }

  /** Takes it and gives `null`, or says who has it. */
  async take(): Promise<string | null> {
    const [word, holder] = await this.#ask('take');
    this.isHeld = word === 'taken';
    return this.isHeld ? null : holder || 'another run';
  }

  /** Lets others have it. */
  async drop(): Promise<void> {
    if (!this.isHeld) return;
    this.isHeld = false;
    await this.#ask('drop');
  }

  async #ask(request: string): Promise<[string, string]> {
    const channel = this.#channel;
    channel.stdin.write(`${request}\n`);
    const answer = await readPast(channel, channel.stdout, /^(\w+) ?(.*)\n/);
    channel.stdout.resume();
    const [, word = '', rest = ''] =
      typeof answer === 'string' ? ['', 'failed', 'its shell has ended'] : answer;
    if (word === 'failed') throw new InfrastructureError(`Cannot lock ${HOST_STATE_DIR}: ${rest}`);
    return [word, rest];
  }
}
