import { expect, test } from 'vitest';

import { splitArguments } from '../../../framework/cli/flags.ts';
import { isOfClientFiles } from '../../../framework/cli/head-start.ts';

const CLIENT = 'tests/bench/suites/reference.test.ts';

test.for([[CLIENT], [CLIENT, CLIENT], [CLIENT, '--distro=debian:12', '--verbose']])(
  'a host starts ahead for %j',
  (words) => {
    expect(isOfClientFiles(splitArguments(words))).toBe(true);
  },
);

// Each of these may select no test, or need another host.
test.for([
  [],
  ['tests/system'],
  ['reference'],
  ['tests/unit/bundle.test.ts'],
  ['/dev/zero'],
  [`${CLIENT}:1`],
  [CLIENT, 'missing.test.ts'],
  [CLIENT, '-t', 'nothing'],
  [CLIENT, '--tier=2'],
  [CLIENT, '--shard=2/2'],
  [CLIENT, '--last-failed'],
  [CLIENT, '--exclude=**'],
  [CLIENT, '--source=.'],
  [CLIENT, '--provider=qemu'],
  [CLIENT, '--hosts=mhc.yaml'],
])('no host starts ahead for %j', (words) => {
  expect(isOfClientFiles(splitArguments(words))).toBe(false);
});
