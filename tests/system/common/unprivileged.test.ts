import { describe, expect } from 'vitest';
import { test } from 'shadow-test-framework/topologies/client';
import { locksLeft } from '../support/file-faults.ts';
import { needs, prepare, title, WRITERS } from '../support/writers.ts';

describe('an ordinary user cannot run', { tier: 1, importance: 'critical' }, () => {
  for (const writer of WRITERS) {
    const tier = writer.argv[0] === 'useradd' ? 0 : 1;

    test(title(writer), { tier, requires: needs(writer) }, async ({ client }) => {
      const run = await prepare(client, writer);
      // Most programs learn that they lack the right when they take their first lock.
      const [status, message] = writer.denied ?? [Object.values(writer.locks)[0]!, 'Permission denied'];

      expect(await client.attempt(() => run({ user: 'nobody' }))).toBeRefused(status, message);
      expect(await locksLeft(client)).toEqual([]);
    });
  }

  for (const program of ['passwd', 'chage', 'gpasswd', 'chfn', 'chsh'] as const) {
    test(`${program} --root, whatever rights the program has`, { requires: program }, async ({ client }) => {
      const result = await client[program]('--root', '/srv', 'root', { user: 'nobody', reject: false });

      expect(result).toExitWith(3, 'unable to chroot');
    });
  }
});
