import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { utimesSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { clientFor } from '../../../framework/engine/client.ts';
import { startContainer } from '../../../framework/engine/container.ts';
import { ensureImage } from '../../../framework/images/image.ts';
import { imageIsBuilt } from '../../../framework/images/maintenance.ts';
import { folderWith, quietly, shell, useRun } from './support.ts';

const run = useRun();
afterEach(() => vi.unstubAllEnvs());

test('an image is built once, also when asked for twice at a time, and again only when an input changes', async () => {
  const recipe =
    '\uFEFFARG BASE\r\nFROM ${BASE}\r\nARG WORD\r\nCOPY data /data\r\nRUN echo " $WORD" \\\r\n >> /data\r\n';
  const content = randomUUID();
  const folder = folderWith({ Containerfile: Buffer.from(recipe, 'utf16le'), data: content });
  const spec = { folder, name: 'My Image!', base: run.image, buildArgs: { WORD: 'a&b "c"' } };
  const headlines: string[] = [];
  const ensure = () => ensureImage(run.engine, spec, (line, detail) => detail || headlines.push(line));
  expect(await imageIsBuilt(run.engine, spec)).toBe(false);

  const [tag, again] = await Promise.all([ensure(), ensure()]);
  onTestFinished(() => clientFor(run.engine.endpoint).getImage(tag).remove());
  const container = await startContainer(run.engine, { image: tag, hostname: 'box', runId: run.scope.id });
  const { stdout } = await shell(container, 'cat /data').finally(() => container.remove());
  utimesSync(join(folder, 'data'), 1, 1);

  expect(tag).toMatch(/^localhost\/shadow-test\/my-image:[\da-f]{16}$/);
  expect([again, await ensure()]).toEqual([tag, tag]);
  expect(headlines.filter((line) => line.startsWith('Building'))).toEqual([`Building ${tag}`]);
  expect(stdout).toBe(`${content} a&b "c"\n`);
  expect(await imageIsBuilt(run.engine, spec)).toBe(true);
  expect(await imageIsBuilt(run.engine, { ...spec, buildArgs: { WORD: 'other' } })).toBe(false);
  expect(await imageIsBuilt(run.engine, { ...spec, base: tag })).toBe(false);
  writeFileSync(join(folder, 'data'), randomUUID());
  expect(await imageIsBuilt(run.engine, spec)).toBe(false);
});

test('a failed build shows the end of its log', async () => {
  const folder = folderWith({ Containerfile: `FROM ${run.image}\nRUN seq -f line%g 500; exit 7\n` });

  const error = await ensureImage(run.engine, { folder, name: 'broken' }, quietly).catch((thrown) => thrown);

  expect(error.name).toBe('InfrastructureError');
  expect(error.message).toMatch(/^Building localhost\/shadow-test\/broken:\w+ failed: .*(status|code:) 7/);
  expect(error.message).toContain('line499\n  line500');
  expect(error.message).not.toContain('line100');
});

test.for([
  ['never', 'SHADOW_TEST_PULL=never forbids pulling it.'],
  ['missing', 'pulling it failed: '],
])('with SHADOW_TEST_PULL=%s an absent base image is an error that says why', async ([policy, reason]) => {
  vi.stubEnv('SHADOW_TEST_PULL', policy);
  const registry = createServer((_, response) => response.writeHead(404).end());
  onTestFinished(() => void registry.close());
  let contacted = false;
  await once(registry.on('connection', () => (contacted = true)).listen(0, '127.0.0.1'), 'listening');
  const base = `127.0.0.1:${(registry.address() as AddressInfo).port}/absent:1`;
  const folder = folderWith({ Containerfile: `FROM ${base}\n` });

  const error = await ensureImage(run.engine, { folder, name: 'absent' }, quietly).catch((thrown) => thrown);

  expect(error.name).toBe('InfrastructureError');
  expect(error.message).toContain(`The base image ${base} is not available`);
  expect(error.message).toContain(reason);
  expect(contacted).toBe(policy === 'missing');
});

test.for([
  ['', 'has no FROM line'],
  ['ARG BASE\nFROM ${BASE}\n', 'builds on "${BASE}", which gives ""'],
])('the Containerfile %j is refused', async ([Containerfile, message]) => {
  const folder = folderWith({ Containerfile: Containerfile! });

  await expect(ensureImage(run.engine, { folder, name: 'bad' }, quietly)).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringContaining(message!),
  });
});
