import { readdirSync, readFileSync } from 'node:fs';
import { createLinter } from 'actionlint';
import { expect, test } from 'vitest';

const folder = new URL('../../../.github/workflows/', import.meta.url);

test.for(readdirSync(folder))('actionlint accepts %s, and would notice a slip in it', async (name) => {
  const text = readFileSync(new URL(name, folder), 'utf8');
  expect((await createLinter())(text, name)).toEqual([]);
  expect((await createLinter())(text.replace('runs-on', 'run-on'), name)).not.toEqual([]);
});
