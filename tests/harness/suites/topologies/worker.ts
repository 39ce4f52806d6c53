import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import type { Role } from 'shadow-test-framework';
import { expect } from 'vitest';
import { broken, cluster, unmet } from './cluster.ts';

const PORT = 4000;
const LISTEN = `use IO::Socket::INET; $| = 1; my $socket = IO::Socket::INET->new(Listen => 9, LocalPort => ${PORT}) or die;
  print "listening"; sleep`;

async function reaches(from: Role, host: string, port: number, seconds = 2) {
  const { exitCode } = await from.exec(['timeout', seconds, 'bash', '-c', `</dev/tcp/${host}/${port}`], {
    reject: false,
  });
  return exitCode === 0;
}

/** Gives the other worker a text, and waits for its own. */
async function exchange(topic: string, [me, other]: readonly string[], text: string) {
  writeFileSync(`draft-${me}`, text);
  renameSync(`draft-${me}`, `${topic}-${me}`);
  await expect.poll(() => existsSync(`${topic}-${other}`), { timeout: 200_000 }).toBe(true);
  return readFileSync(`${topic}-${other}`, 'utf8');
}

/** The tests of one of two files that run side by side. */
export function defineTests(...workers: [me: string, other: string]) {
  const [me] = workers;
  cluster.test(`${me} has a network of its own`, { timeout: 400_000 }, async ({ leader, nodes }) => {
    const node = nodes[1]!;
    await (await node.spawn(['perl', '-e', LISTEN])).waitFor('listening');
    const foreignNode = await exchange('address', workers, node.host.address);
    // The harness test listens on this machine, which a network's first address usually leads to.
    const gateway = leader.host.address.replace(/\d+$/, '1');

    const [byName, foreign, machine] = await Promise.all([
      reaches(leader, 'nodes-2', PORT, 25),
      reaches(leader, foreignNode, PORT),
      reaches(leader, gateway, Number(process.env['MACHINE_PORT'])),
    ]);
    await exchange('done', workers, '');

    expect(foreignNode).not.toBe(node.host.address);
    expect({ byName, foreign, machine }).toEqual({ byName: true, foreign: false, machine: false });
  });

  for (const number of [1, 2]) broken.test(`${me} broken ${number}`, () => expect.unreachable());
  unmet.test(`${me} unmet`, () => expect.unreachable());
}
