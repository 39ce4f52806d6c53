import { Date } from '../common/clock.ts';
import { BOOTSTRAP_REPOSITORY } from './bootstrap.ts';
import { imageStoreOf } from './build-lock.ts';
import { cleanUpDeadRuns } from '../engine/clean-up/clean-up.ts';
import { clientFor, statusOf } from '../engine/client.ts';
import type { EngineInfo } from '../engine/engine-info.ts';
import { builtImage, IMAGE_PREFIX } from './image.ts';
import type { ImageSpec } from './image.ts';
import { labelFilter, ownerIsDead, PROJECT_LABELS } from '../engine/clean-up/labels.ts';
import { removeLeftovers } from '../engine/clean-up/leftovers.ts';
import type { Removed } from '../engine/clean-up/leftovers.ts';
import { listRunFolders, readNotes } from '../engine/clean-up/run-folder.ts';

/** An image that this project built or bootstrapped. */
export interface ProjectImage {
  /** Its tag, or its ID when it has lost the tag to a newer build. */
  name: string;
  /** Its size, shared layers included. */
  bytes: number;
  /** When it was made. */
  created: Date;
}

/** This project's images, newest first. One that a user built on them, or tagged anew, is not among them. */
export async function listImages(engine: EngineInfo): Promise<ProjectImage[]> {
  const docker = clientFor(engine.endpoint);
  const images = await docker.listImages({ filters: labelFilter(PROJECT_LABELS) });
  const parents = new Set(images.map(({ ParentId }) => ParentId.replace('sha256:', '')));
  return images
    .sort((left, right) => right.Created - left.Created)
    .flatMap(({ Id, RepoTags, Size, Created }) => {
      const tags = (RepoTags ?? []).filter((tag) => !tag.includes('<none>'));
      const ours = tags.filter(
        (tag) => tag.startsWith(IMAGE_PREFIX) || tag.startsWith(`${BOOTSTRAP_REPOSITORY}:`),
      );
      const names = tags.length === 0 && !parents.has(Id.replace('sha256:', '')) ? [Id] : ours;
      return names.map((name) => ({ name, bytes: Size, created: new Date(Created * 1000) }));
    });
}

/** Whether a run could use this image without pulling or building. */
export async function imageIsBuilt(engine: EngineInfo, spec: ImageSpec): Promise<boolean> {
  return (await builtImage(engine, spec)) !== null;
}

/** Removes this project's images, and the containers and networks of dead owners. Spares what live runs use. */
export async function cleanEngine(engine: EngineInfo): Promise<Removed & { images: string[] }> {
  const removed = await removeLeftovers(engine.endpoint, ownerIsDead);
  await cleanUpDeadRuns();

  const docker = clientFor(engine.endpoint);
  const spared = new Set(imagesOfOtherRuns(engine));
  const images: string[] = [];
  // An image that was in the way of another is gone by the next round.
  for (let before = -1; images.length > before;) {
    before = images.length;
    for (const { name } of await listImages(engine)) {
      if (spared.has(name) || images.includes(name)) continue;
      try {
        await docker.getImage(name).remove();
        images.push(name);
      } catch (error) {
        // A refusal means that a container or another image still needs it.
        if (statusOf(error) === undefined) throw error;
      }
    }
  }
  return { ...removed, images };
}

/** A live run may be between two containers, so the engine alone cannot tell what is in use. */
function imagesOfOtherRuns(engine: EngineInfo): string[] {
  return listRunFolders()
    .filter((dir) => dir !== engine.runDir)
    .filter((dir) => readNotes(dir, 'engine').some((other) => imageStoreOf(other) === imageStoreOf(engine)))
    .flatMap((dir) => readNotes(dir, 'image'));
}
