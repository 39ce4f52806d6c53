import { Date } from '../common/clock.ts';
import type { LoggedCommand } from '../transport/command.ts';
import { describeEnding } from '../transport/errors.ts';
import { formatDuration, indent, printable } from './text.ts';

/** The command's number, host and command line. */
export function commandTitle(command: LoggedCommand): string {
  const prompt = command.kind === 'command' ? '$' : `(${command.kind})`;
  return printable(`#${command.number} ${command.host} ${prompt} ${command.command}`);
}

/** How the command ended and how long it took. */
export function commandEnding(command: LoggedCommand): string {
  return printable(`${command.error ?? describeEnding(command)} (${formatDuration(command.durationMs)})`);
}

/** What went in and came out, without the streams that were empty. */
export function commandStreams(command: LoggedCommand): [name: string, text: string][] {
  return Object.entries({ stdin: command.input ?? '', stdout: command.stdout, stderr: command.stderr })
    .filter(([, text]) => text !== '')
    .map(([name, text]) => [name, printable(text)]);
}

/** One entry of the command log, with no final newline. */
export function renderCommand(command: LoggedCommand): string {
  const streams = commandStreams(command).map(([name, text]) =>
    indent(text.replace(/\n$/, ''), `${name.padEnd(6)} | `),
  );
  return `${commandTitle(command)}\n${indent([commandEnding(command), ...streams].join('\n'))}`;
}

/** The numbered log of a test's commands, with their start times. */
export function renderCommandLog(commands: readonly LoggedCommand[]): string {
  return commands
    .map((command) => `[${new Date(command.startedAt).toISOString()}] ${renderCommand(command)}\n`)
    .join('\n');
}
