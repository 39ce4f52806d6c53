import { test } from 'shadow-test-framework/topologies/client';
import { expect } from 'vitest';

const count = Number(process.env['BENCH_TESTS']);

test.for(Array.from({ length: count }, (_, index) => index + 1))(
  'reference %i',
  async (number, { client }) => {
    await client.useradd('-m', 'tuser');

    const { passwd, shadow, group, gshadow } = (await client.accounts()).text;
    for (const text of [passwd, shadow, group, gshadow]) expect(text).toMatch(/^tuser:/m);
    expect(await client.tools.id('tuser')).toMatchObject({ user: 'tuser' });
    expect(await client.fs.stat('/home/tuser')).toMatchObject({ type: 'directory' });

    if (number === count) console.log(`peak memory ${process.resourceUsage().maxRSS} KiB`);
  },
);
