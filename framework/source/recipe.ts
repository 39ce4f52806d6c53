import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../common/errors.ts';
import { startContainer } from '../engine/container.ts';
import { imageFolder } from '../images/distro.ts';
import type { Distro } from '../images/distro.ts';
import type { EngineInfo } from '../engine/engine.ts';
import { ensureImage } from '../images/image.ts';
import type { Progress } from '../images/progress.ts';
import { runStep } from './run-step.ts';

const RECIPES: Readonly<Record<string, string>> = {
  'apt-get': 'debian',
  apk: 'alpine',
  dnf: 'fedora',
  zypper: 'opensuse',
};
const FIND_FIRST = 'for name; do if command -v "$name" > /dev/null; then echo "$name"; break; fi; done';

/**
 * The distro's image with a compiler on top. The recipe is the folder `source` in the distro's own,
 * else the built-in one for the image's package manager.
 */
export async function ensureBuilderImage(
  engine: EngineInfo,
  distro: Distro,
  base: { image: string; runId: string },
  progress: Progress,
): Promise<string> {
  const own = join(distro.folder, 'source');
  const folder = existsSync(own) ? own : await builtInRecipe(engine, base, own);
  const name = `${distro.name} ${distro.release ?? ''} builder`;
  return ensureImage(engine, { folder, name, base: base.image }, progress);
}

async function builtInRecipe(
  engine: EngineInfo,
  base: { image: string; runId: string },
  own: string,
): Promise<string> {
  const managers = Object.keys(RECIPES);
  const container = await startContainer(engine, { ...base, hostname: 'builder' });
  try {
    const found = await runStep(container, 'Looking for a package manager', [
      'sh',
      '-c',
      FIND_FIRST,
      'sh',
      ...managers,
    ]);
    const recipe = RECIPES[found.toString().trim()];
    if (recipe) return join(imageFolder(recipe), 'source');
  } finally {
    await container.remove();
  }
  throw new UsageError(
    `--source cannot install a compiler on this image, which has none of ${managers.join(', ')}. ` +
      `Add a recipe in ${own}, like the one in ${join(imageFolder('debian'), 'source')}.`,
  );
}
