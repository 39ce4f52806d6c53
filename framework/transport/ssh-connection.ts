import ssh2, { type ClientChannel, type ConnectConfig } from 'ssh2';

import {
  clearInterval,
  clearTimeout,
  Date,
  setImmediate,
  setInterval,
  setTimeout,
  sleep,
} from '../common/clock.ts';
import type { Channel, Connection, Ending, TerminalSize } from './connection.ts';
import { ConnectionLostError, InfrastructureError } from '../common/errors.ts';

// A frozen host is given up after half a minute: a busy machine can stall a sound one for many seconds.
const PING_INTERVAL_MS = 2000;
const MOST_UNANSWERED_PINGS = 14;
const LOGIN_TIMEOUT_MS = 20_000;
// ssh2 takes its timers from the globals, which a test may fake. This file keeps both limits itself.
const NO_TIMERS = { keepaliveInterval: 0, readyTimeout: 0 };
const BUSY_RETRY_MS = 20;
const BUSY_LIMIT_MS = 30_000;
// sshd frees a session a moment after its channel has closed.
const FREE_SESSION_MS = 200;

/** Finds out why a link broke, when the provider can know more than SSH does. */
export type Diagnose = () => Promise<string | null>;

/** A connection to a real sshd. */
export class SshConnection implements Connection {
  /** The ssh2 client, for what only SSH can do, such as forwarding to a further host. */
  readonly client: ssh2.Client = new ssh2.Client();
  readonly #name: string;
  readonly #diagnose: Diagnose;
  readonly #waiting = new Set<(error: Error) => void>();
  #loss: Promise<ConnectionLostError> | null = null;
  #hasOpenedChannel = false;
  #pinger: NodeJS.Timeout | undefined;

  private constructor(name: string, diagnose: Diagnose) {
    this.#name = name;
    this.#diagnose = diagnose;
  }

  /** Logs in. A refusal rejects with ssh2's own error, for the caller to explain. */
  static async connect(
    name: string,
    config: ConnectConfig,
    diagnose: Diagnose = async () => null,
  ): Promise<SshConnection> {
    const connection = new SshConnection(name, diagnose);
    const { client } = connection;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve, reject) => {
      timer = setTimeout(() => {
        reject(
          Object.assign(new Error('Timed out while waiting for handshake'), { level: 'client-timeout' }),
        );
        client.destroy();
      }, config.readyTimeout ?? LOGIN_TIMEOUT_MS);
      client.once('ready', resolve).on('error', (error) => {
        // After a failure of the agent, ssh2 goes on to the next way to log in.
        if (error.level !== 'agent') reject(error);
      });
      client.once('close', () => reject(new Error('the server closed the connection')));
      client.connect({ ...config, ...NO_TIMERS });
    }).finally(() => clearTimeout(timer));
    client.setNoDelay(true);
    client.on('error', (error) => void connection.#lose(error.message));
    client.on('close', () => void connection.#lose('sshd closed it'));
    connection.#keepAlive();
    return connection;
  }

  get loss(): Promise<ConnectionLostError> | null {
    return this.#loss;
  }

  async open(commandLine: string, pty?: TerminalSize): Promise<Channel> {
    const deadline = Date.now() + BUSY_LIMIT_MS;
    for (;;) {
      const opened = await this.#request(commandLine, pty);
      if (!(opened instanceof Error)) return opened;
      // A server at its MaxSessions refuses until another channel has closed.
      const isFull = 'reason' in opened;
      if (!isFull || !this.#hasOpenedChannel || Date.now() > deadline) {
        const advice = isFull ? '. Raise MaxSessions in its sshd_config.' : '';
        throw new InfrastructureError(
          `sshd on ${this.#name} could not start a command: ${opened.message.trim()}${advice}`,
        );
      }
      await sleep(BUSY_RETRY_MS);
    }
  }

  /** How many more channels the server allows at once, up to `most`. */
  async countFreeChannels(most: number): Promise<number> {
    const open = async (count: number): Promise<Channel[]> => {
      const answers = await Promise.all(Array.from({ length: count }, () => this.#request('exec cat')));
      return answers.flatMap((answer) => (answer instanceof Error ? [] : [answer]));
    };
    const channels = await open(most);
    if (channels.length < most) {
      await sleep(FREE_SESSION_MS);
      channels.push(...(await open(most - channels.length)));
    }
    for (const { stdin, stdout, stderr } of channels) {
      stdout.resume();
      stderr.resume();
      stdin.end();
    }
    return channels.length;
  }

  close(): void {
    this.#loss ??= Promise.resolve(new ConnectionLostError(`The connection to ${this.#name} was closed.`));
    void this.#lose('');
  }

  #keepAlive(): void {
    let unanswered = 0;
    this.#pinger = setInterval(() => {
      if (++unanswered > MOST_UNANSWERED_PINGS) return void this.#lose('Keepalive timeout');
      try {
        // ssh2 has no public ping. Cancelling a forwarding that was never made does nothing, and is answered.
        this.client.unforwardIn('localhost', 0, () => (unanswered = 0));
      } catch {
        // The socket has closed, and its own event tells why.
      }
    }, PING_INTERVAL_MS);
  }

  #request(commandLine: string, size?: TerminalSize): Promise<Channel | Error> {
    const options = size ? { pty: { rows: size.rows, cols: size.columns, term: 'xterm' } } : {};
    return this.#untilLost((resolve) => {
      try {
        this.client.exec(commandLine, options, (error, stream) => {
          // ssh2 fails pending requests when the socket closes, and the loss is the better explanation.
          if (error) setImmediate(() => this.#loss === null && resolve(error));
          else resolve(this.#toChannel(stream));
        });
      } catch {
        void this.#lose('it is no longer open');
      }
    });
  }

  #toChannel(stream: ClientChannel): Channel {
    this.#hasOpenedChannel = true;
    let abandon = (): void => {};
    const ended = this.#untilLost<Ending>((resolve) => {
      let ending: Ending | null = null;
      let openStreams = 2;
      const finish = (): void => {
        if (--openStreams > 0) return;
        if (ending) resolve(ending);
        else void this.#lose('a command ended without a status');
      };
      abandon = () => {
        resolve((ending ??= { exitCode: null, signal: 'SIGHUP' }));
        stream.close();
      };
      stream.on('exit', (exitCode: number | null, signal?: string) => {
        ending = { exitCode, signal: signal ?? null };
      });
      stream.on('close', finish).on('error', () => {});
      stream.stderr.on('end', finish);
    });
    ended.catch(() => {});
    const exited = new Promise<Ending>((resolve) => {
      stream.once('exit', (exitCode: number | null, signal?: string) =>
        resolve({ exitCode, signal: signal ?? null }),
      );
    });
    const resize = ({ rows, columns }: TerminalSize): void => stream.setWindow(rows, columns, 0, 0);
    return {
      stdin: stream,
      stdout: stream,
      stderr: stream.stderr,
      ended,
      exited,
      resize,
      close: () => abandon(),
    };
  }

  // Racing each wait against one long-lived promise would keep every result alive with the connection.
  #untilLost<T>(start: (resolve: (value: T) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#loss) return void this.#loss.then(reject);
      this.#waiting.add(reject);
      start((value) => {
        this.#waiting.delete(reject);
        resolve(value);
      });
    });
  }

  async #lose(symptom: string): Promise<void> {
    clearInterval(this.#pinger);
    this.#loss ??= this.#diagnose().then(
      (cause) => new ConnectionLostError(`The connection to ${this.#name} was lost: ${cause ?? symptom}.`),
    );
    this.client.destroy();
    const error = await this.#loss;
    for (const reject of this.#waiting) reject(error);
    this.#waiting.clear();
  }
}
