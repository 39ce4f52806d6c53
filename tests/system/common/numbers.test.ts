import type { KnownBug, ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { describe, expect } from 'vitest';
import { finding } from '../support/known-bugs.ts';
import { added } from '../support/users.ts';

const QUOTES_DROPPED: KnownBug = {
  ticket: 'gh#1674',
  versions: '<4.21.0',
  fixedBy: '855d15a0',
  symptom: { exitCode: 0, message: 'cannot parse UID_MIN' },
};

/** Adds tuser after giving `value`, as it is, to a key for an ID and to one for days. They have a parser each. */
async function addUserWith(client: ShadowRole, value: string) {
  await client.loginDefs.unset('UID_MIN', 'PASS_MAX_DAYS');
  const usualUid = (await client.accounts()).nextUid();
  await client.fs.append('/etc/login.defs', `UID_MIN ${value}\nPASS_MAX_DAYS ${value}\n`);
  return { usualUid, ...(await client.attempt(() => client.useradd('tuser'))) };
}

// libeconf has its own rules for quotes and comments.
describe('a number in login.defs', { tier: 2, requires: 'no-libeconf' }, () => {
  test.for(['0x1388', '011610', '+5000', '\t 5000 \t'])('%j is 5000', async (value, { client }) => {
    const { result, changes } = await addUserWith(client, value);

    expect(result).toHaveFields({ exitCode: 0, stderr: '' });
    expect(changes).toChangeOnly(added({ passwd: { uid: 5000 }, shadow: { maxDays: 5000 } }));
  });

  for (const value of [
    '"5000"',
    '5000"0',
    "'5000'",
    '5000 # five',
    '5 000',
    '5e3',
    '5000.0',
    '08',
    '9'.repeat(20),
  ]) {
    const knownBug = value.includes('"') ? QUOTES_DROPPED : [];

    test(`${value} is reported, and the built-in value applies`, { knownBug }, async ({ client }) => {
      const { usualUid, result, changes } = await addUserWith(client, value);

      expect(result).toExitWith(0, `cannot parse UID_MIN value: '${value}'`);
      expect(result).toExitWith(0, `cannot parse PASS_MAX_DAYS value: '${value}'`);
      expect(changes).toChangeOnly(added({ passwd: { uid: usualUid }, shadow: { maxDays: null } }));
    });
  }
});

test(
  'pwck reports a number in /etc/shadow that is too large for any type',
  {
    tier: 2,
    knownBug: finding('huge-number-hangs-glibc', '*', { requires: 'no-musl', symptom: { exitCode: 124 } }),
  },
  async ({ client }) => {
    await client.fs.append('/etc/shadow', 'tuser:!:99999999999999999999::::::\n');

    expect(await client.exec(['timeout', '1', 'pwck', '-r'], { reject: false })).toExitWith(2);
  },
);
