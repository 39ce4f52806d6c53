import { defineTopology, ShadowRole } from 'shadow-test-framework';
import { expect } from 'vitest';

const accounts = Number(process.env['BENCH_ACCOUNTS']);

const POPULATE = `awk -v count=${accounts} 'BEGIN { for (id = 100000; id < 100000 + count; id++) {
  print "u" id ":x:" id ":" id "::/home/u" id ":/bin/sh" >>"/etc/passwd"
  print "u" id ":!:20000:0:99999:7:::" >>"/etc/shadow"
  print "u" id ":x:" id ":" >>"/etc/group"
  print "u" id ":!::" >>"/etc/gshadow"
} }'`;

// sed stands in for usermod, whose own time would be most of the figure.
const RENAME = "sed -i 's/^u100000:/renamed:/' /etc/passwd /etc/shadow /etc/group /etc/gshadow";

const { test } = defineTopology({
  name: 'crowded',
  roles: { client: ShadowRole },
  setup: ({ client }) => client.run(POPULATE),
});

test.for([1, 2, 3, 4, 5, 6, 7])('growth %i', async (_, { client }) => {
  const changes = await client.changes(() => client.run(RENAME));

  expect(Object.keys(changes)).toEqual(['passwd', 'shadow', 'group', 'gshadow']);
});
