import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { clientFor } from '../../../framework/engine/client.ts';
import type { Container } from '../../../framework/engine/container.ts';
import { imageFolder } from '../../../framework/images/distro.ts';
import { findEngine } from '../../../framework/engine/engine.ts';
import type { EngineInfo } from '../../../framework/engine/engine.ts';
import { ensureImage } from '../../../framework/images/image.ts';
import { openRunScope } from '../../../framework/engine/clean-up/run-scope.ts';
import type { RunScope } from '../../../framework/engine/clean-up/run-scope.ts';

export const quietly = () => {};

/** A run with the Debian image for the whole file, on the engine that the environment chooses. */
export function useRun() {
  const run = {} as { scope: RunScope; engine: EngineInfo; image: string };
  beforeAll(async () => {
    run.scope = openRunScope();
    run.engine = await findEngine(run.scope);
    run.image = await ensureImage(run.engine, { folder: imageFolder('debian'), name: 'debian' }, quietly);
  });
  afterAll(() => run.scope.close());
  return run;
}

/** A run that ends with the test. */
export function scopeForTest() {
  const scope = openRunScope();
  onTestFinished(() => scope.close());
  return scope;
}

/** A folder with these files that ends with the test. */
export function folderWith(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(tmpdir(), 'providers-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export async function shell(container: Container, script: string) {
  const exec = await container.exec(['sh', '-c', script]);
  const [stdout, stderr] = await Promise.all([text(exec.stream), text(exec.stderr)]);
  return { stdout, stderr, exitCode: await exec.exitCode() };
}

/** The containers and networks that the engine holds for a run. */
export async function thingsOfRun(engine: EngineInfo, runId: string) {
  const docker = clientFor(engine.endpoint);
  const filters = { label: [`shadow-test.run=${runId}`] };
  const containers = await docker.listContainers({ all: true, filters });
  const networks = await docker.listNetworks({ filters });
  return [...containers.map(({ Id }) => Id), ...networks.map(({ Name }) => Name)];
}
