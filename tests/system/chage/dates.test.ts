import type { ShadowRole } from 'shadow-test-framework';
import { test } from 'shadow-test-framework/topologies/client';
import { describe, expect } from 'vitest';
import { finding } from '../support/known-bugs.ts';
import { seed } from '../support/seeded-accounts.ts';

/** 2030-06-15. */
const DAY = 22_080;
const REFUSED = 'refused';
const dayOf = (date: string) => Date.parse(date) / 86_400_000;

/** Expects `chage -E` to store each form as the given day, or to refuse it. */
async function expectDays(client: ShadowRole, expected: Record<string, number | typeof REFUSED>) {
  await seed(client);
  const found: Record<string, unknown> = {};
  for (const form of Object.keys(expected)) {
    const { exitCode } = await client.chage('-E', form, 'alice', { reject: false });
    found[form] = exitCode === 0 ? (await client.accounts()).shadow('alice')?.expire : REFUSED;
  }
  expect(found).toEqual(expected);
}

const all = (day: number | typeof REFUSED, ...forms: string[]) =>
  Object.fromEntries(forms.map((form) => [form, day]));

describe('chage -E before 4.18', { tier: 2, requires: ['chage', '>=4.17.4 <4.18.0'] }, () => {
  test('takes a date in any usual order', async ({ client }) => {
    await expectDays(client, {
      ...all(DAY, '2030/06/15', '6/15/30', '15-JUN-2030', 'June 15, 2030', '15 jun. 2030'),
      ...all(DAY, 'Sat, 15 Jun 2030', 'Jun 15 12:00 2030', '20300615 12:00', '2030-06-15 (a (long) remark)'),
      '6/15/99': dayOf('1999-06-15'),
    });
  });

  test('takes a date without a year for one of this year', async ({ client }) => {
    const year = new Date((await client.today()) * 86_400_000).getUTCFullYear();

    await expectDays(client, all(dayOf(`${year}-06-15`), '6/15', 'June 15', '15 June'));
  });

  test('counts from the time of day', async ({ client }) => {
    await expectDays(client, {
      ...all(DAY, '2030-06-15 12am +23 hours', '2030-06-15 11:59 a.m. +12 hours', '2030-06-15 23:59:58 sec'),
      ...all(
        DAY + 1,
        '2030-06-15 12pm +12 hours',
        '2030-06-15 11:59:59 pm second',
        '2030-06-15 23:59 minute',
      ),
      ...all(DAY + 1, '2300 2030-06-15 hour', '23 2030-06-15 hour'),
    });
  });

  test('adds and subtracts each unit of time', async ({ client }) => {
    const shifts = {
      ...all(dayOf('2031-06-15'), 'year', '1 year', '12 months'),
      ...all(dayOf('2029-06-15'), '-1 year', '1 year ago'),
      month: dayOf('2030-07-15'),
      '-2 months': dayOf('2030-04-15'),
      fortnight: DAY + 14,
      ...all(DAY + 1, '1 day', '24 hours', '1440 minutes', '86400 seconds'),
      ...all(DAY - 1, '-1 day', '-1 min', '-1 sec'),
    };

    await expectDays(
      client,
      Object.fromEntries(Object.entries(shifts).map(([shift, day]) => [`2030-06-15 ${shift}`, day])),
    );
  });

  test('counts from today', async ({ client }) => {
    const today = await client.today();
    // Day 0 was a Thursday.
    const thursday = Math.ceil(today / 7) * 7;

    await expectDays(client, {
      now: today,
      yesterday: today - 1,
      '2 weeks ago': today - 14,
      thursday,
      'third thursday': thursday + 14,
      'last thursday': thursday - 7,
    });
  });

  test('refuses an impossible hour, and a part that comes twice', async ({ client }) => {
    await expectDays(
      client,
      all(REFUSED, '24:00', '13am', '0pm', '1:00 2:00', '6/15 6/16', 'mon tue', 'Junes 15'),
    );
  });
});

test(
  'chage -E refuses a thirteenth month',
  {
    tier: 2,
    requires: 'chage',
    knownBug: finding('chage-thirteenth-month', '<4.18.0', { fixedBy: 'b8abe4e9', symptom: { exitCode: 0 } }),
  },
  async ({ client }) => {
    await seed(client);

    const attempt = await client.attempt(() => client.chage('-E', '2000-13-42', 'alice'));

    expect(attempt).toBeRefused(2, "invalid date '2000-13-42'");
  },
);
