import type { Role, Traffic } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/directory';
import { expect } from 'vitest';

// The kernel does the waiting, so a slow start of perl is not taken for a dropped packet.
const CONNECT = `use IO::Socket::INET;
  my $socket = IO::Socket::INET->new(PeerAddr => 'ldap:389', Proto => $ARGV[0], Timeout => 0.5);
  print $socket && ($ARGV[0] eq 'tcp' || $socket->send('x')) ? 'open' : $!`;

const connect = async (client: Role, protocol = 'tcp') =>
  (await client.exec(['perl', '-e', CONNECT, protocol])).stdout;

test.for([
  ['outbound', 'reject', 'Connection refused'],
  ['outbound', 'drop', 'Connection timed out'],
  ['inbound', 'reject', 'Connection refused'],
  ['inbound', 'drop', 'Connection timed out'],
] as const)('%s %s, by port and by host', async ([direction, verdict, symptom], { client, ldap }) => {
  const [{ firewall }, other] = direction === 'outbound' ? [client, ldap] : [ldap, client];
  await firewall[direction][verdict]({ port: 390 });
  await firewall[direction][verdict]({ port: 389, host: '::1' });
  expect(await connect(client)).toBe('open');

  await firewall[direction][verdict]({ port: 389 });
  expect(await connect(client)).toBe(symptom);
  await firewall.clear();
  expect(await connect(client)).toBe('open');

  await firewall[direction][verdict]({ host: verdict === 'drop' ? other : other.host.name });
  expect(await connect(client)).toBe(symptom);
  await firewall[direction].accept({ port: 389 });
  expect(await connect(client)).toBe('open');
});

test('no rule is left, and a protocol narrows one', async ({ client, ldap }) => {
  for (const role of [client, ldap])
    expect((await role.exec(['nft', 'list', 'ruleset'])).stdout).not.toContain('shadow');
  expect(await connect(client, 'udp')).toBe('open');

  await client.firewall.outbound.drop({ port: 389, protocol: 'udp' });

  expect([await connect(client), await connect(client, 'udp')]).toEqual(['open', 'Operation not permitted']);
});

test('a wrong rule says what is wrong', async ({ client }) => {
  const wrong: [unknown, string][] = [
    [389, 'is written like'],
    [{}, 'needs a port, a host or both'],
    [{ prot: 389 }, 'has no field "prot"'],
    [{ port: '389 accept' }, 'from 1 to 65535'],
    [{ port: 389, protocol: 'icmp' }, 'tcp or udp'],
    [{ host: [client] }, 'one role, name or IP address'],
  ];
  for (const [traffic, message] of wrong)
    await expect(client.firewall.inbound.drop(traffic as Traffic)).rejects.toThrow(message);
});
