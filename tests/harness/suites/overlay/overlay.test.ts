// Each test changes a folder that no test has touched yet, and the next one must not see that.
import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

const STATE = `find /etc /usr /var/lib/dpkg -printf '%M %U %T@ %p\\n' | sed '/^l/s/ [0-9.]* \\// \\//' | sort
  cat /usr/share/common-licenses/BSD /etc/skel/.profile /var/lib/dpkg/status`;
const hostOf = async (client: ShadowRole) => (await client.run('cut -d" " -f22 /proc/1/stat')).stdout;

test.for([
  ['kept', 'echo x >/usr/share/doc/passwd/new'],
  ['kept', 'echo x >/usr/share/doc/passwd/again'],
  ['kept', 'mkdir -p /usr/lib/apt/methods/new/deeper'],
  ['kept', 'chmod 700 /usr/share/perl5 && chown 5 /usr/lib/apt'],
  ['kept', 'echo x >/var/lib/dpkg/info/new.list'],
  ['kept', 'printf X 1<>/etc/skel/.profile'],
  ['kept', 'rm -r /etc/apt'],
  ['kept', 'echo x >/etc/apt/apt.conf.d/new'],
  ['kept', 'mv /etc/dpkg /etc/old && mv /etc/security /etc/dpkg && mv /etc/old /etc/security'],
  ['replaced', 'printf X 1<>/usr/share/common-licenses/BSD'],
  ['replaced', 'ln /usr/share/common-licenses/BSD /tmp/link && printf X 1<>/tmp/link && rm /tmp/link'],
  ['replaced', 'rm -r /usr/share/doc'],
  ['replaced', 'echo x >>/var/lib/dpkg/status'],
  ['kept', ':'],
] as const)('the host is %s after: %s', async ([fate, script], { client, skip }) => {
  const { stdout: root } = await client.run('stat -f -c %T /; stat -c %W /');
  skip(!/^overlay\w*\n[1-9]/.test(root));

  const [state, host] = [(await client.run(STATE)).stdout, await hostOf(client)];
  if (last) {
    expect(lasting(state)).toEqual(lasting(last.state));
    expect(host === last.host ? 'kept' : 'replaced').toBe(last.fate);
  }
  last = { state, host, fate };
  await client.run(script);
});

let last: { state: string; host: string; fate: string } | undefined;

// The engine writes these anew for each container.
function lasting(state: string): string[] {
  return state
    .split('\n')
    .filter((line) => !/ \/(etc(\/(hosts|hostname|resolv.conf|mtab))?|usr\/sbin)$/.test(line));
}
