import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';

import { loadDockerode } from '../../../framework/providers/client.ts';

test('the parts of dockerode that load late still work', async () => {
  loadDockerode();
  const fromDockerode = createRequire(createRequire(import.meta.url).resolve('dockerode'));
  const context = { context: import.meta.dirname, src: ['client.test.ts'] };

  const archive = await new Promise<NodeJS.ReadableStream>((resolve) =>
    fromDockerode('./util.js').prepareBuildContext(context, resolve),
  );

  const chunks = [];
  for await (const chunk of archive) chunks.push(chunk as Buffer);
  expect(gunzipSync(Buffer.concat(chunks)).toString()).toContain('load late still work');
  expect(Object.keys(fromDockerode('tar-fs'))).toContain('pack');
});
