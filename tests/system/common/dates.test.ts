import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { HASH } from '../support/passwords.ts';

const DAY = 19_000;

// In each zone, the local date at that hour of UTC is not the date of UTC.
for (const [zone, hour] of [
  ['AAA-13', 23],
  ['AAA+11', 1],
] as const) {
  const env = { TZ: zone, SOURCE_DATE_EPOCH: String((DAY * 24 + hour) * 3600) };

  describe(`in the zone ${zone}, SOURCE_DATE_EPOCH and UTC date a new password of`, { tier: 1 }, () => {
    test('usermod', async ({ client }) => {
      await client.useradd('tuser');

      await client.usermod('-p', HASH, 'tuser', { env });

      expect((await client.accounts()).shadow('tuser')).toHaveFields({ lastChange: DAY });
    });

    test('chpasswd', { requires: 'chpasswd' }, async ({ client }) => {
      await client.useradd('tuser');

      await client.chpasswd('-e', { input: `tuser:${HASH}\n`, env });

      expect((await client.accounts()).shadow('tuser')).toHaveFields({ lastChange: DAY });
    });
  });
}
