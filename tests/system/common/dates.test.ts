import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { HASH } from '../support/passwords.ts';

describe(
  'a new password is dated by UTC and SOURCE_DATE_EPOCH, not by the time zone, in',
  { tier: 1 },
  () => {
    for (const [program, args, input = ''] of [
      ['usermod', ['-p', HASH, 'tuser']],
      ['chpasswd', ['-e'], `tuser:${HASH}\n`],
    ] as const) {
      test(program, async ({ client }) => {
        await client.useradd('tuser');

        // In each zone, the date at that time is not that of UTC.
        for (const [TZ, day, hour] of [
          ['AAA-13', 19_000, 23],
          ['AAA+11', 19_100, 1],
        ] as const) {
          const env = { TZ, SOURCE_DATE_EPOCH: String((day * 24 + hour) * 3600) };
          await client[program](...args, { input, env });

          expect((await client.accounts()).shadow('tuser')).toHaveFields({ lastChange: day });
        }
      });
    }
  },
);
