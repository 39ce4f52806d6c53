import type { Role } from '../role.ts';

/** What a client needs to know about its server. */
export interface Server {
  /** Where it listens. */
  readonly uri: string;
  /** The directory's root. */
  readonly baseDn: string;
}

// The flags of a listening socket, since one that a killed daemon left behind is a file too.
const NSLCD_LISTENS = "grep -q ' 00010000 .*/nslcd/socket$' /proc/net/unix";

/** Makes a host with nslcd resolve users and groups in a directory, after its own files. */
export async function enrol(client: Role, { uri, baseDn }: Server): Promise<void> {
  const settings = [
    `uri ${uri}`,
    `base ${baseDn}`,
    // Nothing may outlive a test: neither an answer nor the memory that the server was down.
    'cache dn2uid off',
    'reconnect_sleeptime 0',
    'reconnect_retrytime 0',
    'bind_timelimit 5',
    'timelimit 5',
  ];
  await client.fs.write('/etc/nslcd.conf', `${settings.join('\n')}\n`, { mode: 0o600 });
  await client.fs.mkdir('/run/nslcd');

  const others = (await client.fs.read('/etc/nsswitch.conf')).replace(
    /^\s*(passwd|group|shadow|initgroups):.*/gm,
    '',
  );
  const databases = ['passwd', 'group', 'shadow'].map((name) => `${name}: files ldap\n`);
  await client.fs.write('/etc/nsswitch.conf', databases.join('') + others);

  await client.services.define('nslcd', { command: ['nslcd', '--nofork'], ready: NSLCD_LISTENS });
  await client.services.start('nslcd');
}
