import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

import { UsageError } from '../../common/errors.ts';
import { replaceFile } from '../../common/replace-file.ts';
import { startContainer } from '../../engine/container.ts';
import type { EngineInfo } from '../../engine/engine-info.ts';
import { hashContext, readContext } from '../../images/build-context.ts';
import { type Distro, imageFolder } from '../../images/distro.ts';
import { ensureImage, type Progress } from '../../images/image.ts';
import { buildCacheFolder } from '../../source/cache.ts';
import { runStep } from '../../source/run-step.ts';

/** Whether a distro's hosts get the resident helper: the built-in ones do, unless `SHADOW_TEST_RESTORE` decides. */
export function wantsResident({ name, folder }: Distro): boolean {
  const way = process.env['SHADOW_TEST_RESTORE']?.trim().toLowerCase() ?? '';
  if (way === '') return folder === imageFolder(name);
  if (way === 'resident' || way === 'shell') return way === 'resident';
  throw new UsageError(`SHADOW_TEST_RESTORE is "${way}". Use resident or shell, or leave it unset.`);
}

/** The helper's file on this machine. It is compiled in a container, once for each version of its source. */
export async function ensureResident(engine: EngineInfo, runId: string, progress: Progress): Promise<string> {
  const folder = imageFolder('resident');
  const file = join(buildCacheFolder('resident'), hashContext(readContext(folder), process.arch));
  if (existsSync(file)) return file;

  const image = await ensureImage(engine, { name: 'resident', folder }, progress);
  const container = await startContainer(engine, { image, runId, hostname: 'resident' });
  const program = await runStep(container, 'Reading it', ['cat', '/resident']).finally(() =>
    container.remove(),
  );
  mkdirSync(buildCacheFolder('resident'), { recursive: true, mode: 0o700 });
  replaceFile(file, program);
  return file;
}
