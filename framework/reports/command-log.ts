import { Date } from '../common/clock.ts';
import type { LoggedCommand } from '../transport/command.ts';
import { describeEnding } from '../transport/command-error.ts';
import { firstAndLastLines, formatDuration, indent, printable } from './text.ts';

/** The command's number, host and command line. */
export function commandTitle(command: LoggedCommand): string {
  const prompt = command.kind === 'command' ? '$' : `(${command.kind})`;
  return printable(`#${command.number} ${command.host} ${prompt} ${command.command}`);
}

/** How the command ended, with any crash that its exit status does not show. */
export function commandOutcome(command: LoggedCommand): string {
  const isHidden = command.crash !== undefined && command.signal === null;
  const crash = isHidden ? `; a program that it ran died of ${command.crash}` : '';
  return printable(`${command.error ?? describeEnding(command)}${crash}`);
}

/** What went in and came out, without the streams that were empty. */
export function commandStreams(command: LoggedCommand): [name: string, text: string][] {
  return Object.entries({ stdin: command.input ?? '', stdout: command.stdout, stderr: command.stderr })
    .filter(([, text]) => text !== '')
    .map(([name, text]) => [name, printable(text)]);
}

/** One entry of the command log, with no final newline. A stream with more than `maxLines` loses its middle. */
export function renderCommand(command: LoggedCommand, maxLines: number = Infinity): string {
  const streams = commandStreams(command).map(([name, text]) =>
    indent(firstAndLastLines(text.replace(/\n$/, ''), maxLines), `${name.padEnd(6)} | `),
  );
  const ending = `${commandOutcome(command)} (${formatDuration(command.durationMs)})`;
  return `${commandTitle(command)}\n${indent([ending, ...streams].join('\n'))}`;
}

/** The numbered log of a test's commands, with their start times. */
export function renderCommandLog(commands: readonly LoggedCommand[]): string {
  return commands
    .map((command) => `[${new Date(command.startedAt).toISOString()}] ${renderCommand(command)}\n`)
    .join('\n');
}
