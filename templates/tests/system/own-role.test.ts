import { defineTopology, Role } from 'shadow-test-framework';
import { expect } from 'vitest';

/** A role says what tests can do on a host. This one drives tar. */
class Archiver extends Role {
  /** Packs a folder, and gives the names in the archive. */
  async pack(folder: string, archive: string): Promise<string[]> {
    await this.exec(['tar', '-cf', archive, '-C', folder, '.']);
    const { stdout } = await this.exec(['tar', '-tf', archive]);
    return stdout.trimEnd().split('\n');
  }
}

const { test } = defineTopology({
  name: 'archive',
  roles: { archiver: Archiver },
  // Every test starts from what this leaves.
  async setup({ archiver }) {
    await archiver.fs.mkdir('/srv/letters');
  },
});

test('tar keeps a name with a space', { tier: 0, requires: 'program:tar' }, async ({ archiver }) => {
  await archiver.fs.write('/srv/letters/dear ann', 'Hello\n');

  expect(await archiver.pack('/srv/letters', '/srv/letters.tar')).toEqual(['./', './dear ann']);
});
