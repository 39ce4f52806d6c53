import { clearTimeout, setTimeout } from '../../../common/clock.ts';
import { excerpt, InfrastructureError } from '../../../common/errors.ts';
import type { Channel } from '../../../transport/connection.ts';
import { newMarker, readPast } from '../../../transport/idle-shell.ts';

// Long enough for a private Podman service to start, which has a limit of its own.
const ANSWER_MS = 90_000;

/** One call of sudo. The password goes to its standard input, only when it asks, and only once. */
export class SudoDialogue {
  /** The command must print a line with this word, a space and any answer, before it reads any input. */
  readonly readyWord: string = newMarker();
  readonly #prompt = newMarker();
  readonly #password: string | null;
  #complaints = '';

  constructor(password: string | null) {
    this.#password = password;
  }

  /** What sudo and the command have written to standard error so far. */
  get complaints(): string {
    return excerpt(this.#complaints.replaceAll(this.#prompt, '')).trim();
  }

  /** The argv that runs a command as root. With `-k`, sudo neither uses nor leaves a remembered login. */
  argv(command: readonly string[]): string[] {
    const asking = this.#password === null ? ['-n'] : ['-S', '-p', this.#prompt];
    return ['sudo', '-k', ...asking, '--', ...command];
  }

  /** Takes the started sudo as far as the command's line, and gives its answer. Standard output is then paused. */
  async complete(channel: Channel): Promise<string> {
    let timer: NodeJS.Timeout | undefined;
    const refusal = new Promise<never>((_, reject) => {
      const refuse = (text: string): void => reject(new InfrastructureError(text.trim()));
      timer = setTimeout(
        () => refuse(`sudo did not answer within ${ANSWER_MS / 1000} s. ${this.complaints}`),
        ANSWER_MS,
      );
      let answered = 0;
      channel.stderr.on('data', (chunk: Buffer) => {
        this.#complaints = (this.#complaints + chunk.toString()).slice(0, 100_000);
        const asked = this.#complaints.split(this.#prompt).length - 1;
        // A second try would be as wrong, and might lock the account.
        if (asked > 1) refuse('sudo did not accept the password. Correct conn.sudo_password.');
        else if (asked > answered) channel.stdin.write(`${this.#password}\n`);
        answered = asked;
      });
    });
    try {
      return await Promise.race([this.#answer(channel), refusal]);
    } catch (error) {
      channel.close();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  async #answer(channel: Channel): Promise<string> {
    const line = await readPast(channel, channel.stdout, new RegExp(`${this.readyWord} (.*)\n`));
    if (typeof line !== 'string') return line[1] ?? '';
    await channel.ended;
    const remedy =
      this.#password === null && /password|authentication/i.test(this.complaints)
        ? 'Give conn.sudo_password.'
        : 'The account must be allowed to run any command as root, without a terminal.';
    throw new InfrastructureError(`Could not become root: ${this.complaints.replace(/\.$/, '')}. ${remedy}`);
  }
}
