import { stripVTControlCharacters } from 'node:util';
import type { CommandResult, Terminal } from '../../transport/command.ts';
import { excerpt, UsageError } from '../../common/errors.ts';

/** What to do whenever the screen's last line looks like `prompt`. */
export interface Rule {
  readonly prompt: RegExp;
  /** The line to type, `null` to hang up, or `undefined` when the test gave no answer. */
  answer(): string | null | undefined;
  /** The option that gives the answer. */
  readonly option: string;
}

/** Answers each prompt by the first rule that fits, until the program ends, however early that is. */
export function converse(terminal: Terminal, rules: readonly Rule[]): Promise<CommandResult> {
  return new Promise((resolve, reject) => {
    let answeredUpTo = 0;
    let misuse: UsageError | undefined;
    let hangingUp: Promise<void> | undefined;
    const look = (): void => {
      const fresh = terminal.output.slice(answeredUpTo);
      const lineStart = fresh.lastIndexOf('\n') + 1;
      // Until its newline, this is the echo of the last answer, which may look like a prompt.
      if (answeredUpTo > 0 && lineStart === 0) return;
      const line = stripVTControlCharacters(fresh.slice(lineStart));
      const rule = rules.find(({ prompt }) => prompt.test(line));
      if (!rule) return;
      answeredUpTo += fresh.length;
      const answer = rule.answer();
      if (answer === undefined) misuse ??= unanswered(line, rule.option, terminal.output);
      if (typeof answer === 'string') terminal.sendLine(answer);
      else hangingUp = terminal.kill(misuse ? 'SIGKILL' : 'SIGHUP').catch(reject);
    };
    const ended = terminal.wait().finally(async () => {
      await hangingUp;
      if (misuse) throw misuse;
    });
    ended.then(resolve, reject);
    terminal.onOutput(look);
    look();
  });
}

function unanswered(prompt: string, option: string, screen: string): UsageError {
  return new UsageError(
    `The program asked ${JSON.stringify(prompt.trim())}, and the test gave no \`${option}\` to answer with.\n` +
      `On screen: ${excerpt(screen)}`,
  );
}
