import { diffLines } from 'diff';

import type { LoggedCommand } from '../../transport/command.ts';
import { commandOutcome, commandStreams, commandTitle } from '../command-log.ts';
import { firstAndLastLines, indent } from '../text.ts';
import type { Pair } from './changes.ts';

const SHOWN_LINES = 24;

/**
 * The first command of a test that ends otherwise on the later revision, or else the first that prints something
 * else, as a diff. It is `null` when all behave alike, and only what they left behind differs.
 */
export function describeDifference({ before, after }: Pair): string | null {
  const [earlier, later] = [programsOf(before?.commands), programsOf(after.commands)];
  const twins: [LoggedCommand, LoggedCommand][] = [];
  for (const [index, command] of later.entries()) {
    const twin = earlier[index];
    if (twin?.command !== command.command) break;
    twins.push([twin, command]);
  }
  const differing =
    twins.find(([one, other]) => commandOutcome(one) !== commandOutcome(other)) ??
    twins.find(([one, other]) => behaviourOf(one) !== behaviourOf(other));
  if (!differing) return null;
  const lines = diffLines(behaviourOf(differing[0]), behaviourOf(differing[1])).map(
    ({ added, removed, value }) => indent(value, added ? '+ ' : removed ? '- ' : '  '),
  );
  return `${commandTitle(differing[1])}\n${firstAndLastLines(lines.join('').trimEnd(), SHOWN_LINES)}`;
}

function programsOf(commands: readonly LoggedCommand[] = []): LoggedCommand[] {
  return commands.filter(({ kind }) => kind !== 'query');
}

function behaviourOf(command: LoggedCommand): string {
  const streams = commandStreams(command)
    .filter(([name]) => name !== 'stdin')
    .map(([name, text]) => indent(text.replace(/\n$/, ''), `${name} | `));
  return `${[commandOutcome(command), ...streams].join('\n')}\n`;
}
