import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';

import { stringify } from 'yaml';

import { Date } from '../../common/clock.ts';
import { InfrastructureError, messageOf } from '../../common/errors.ts';
import { PROJECT_LABELS } from '../../engine/clean-up/labels.ts';
import { clientFor } from '../../engine/client.ts';
import { type IncusClient, Upload } from '../../engine/incus/client.ts';
import { withBuildLock } from '../../images/build-lock.ts';
import type { Progress } from '../../images/progress.ts';
import { packFiles } from '../../source/archive.ts';
import type { BuiltImage } from '../disposable/root-archive.ts';
import type { InstanceType } from './server.ts';

const SOURCE_KEY = 'shadow-test.source';

/** How to turn an image of the engine into one of Incus. */
export interface ImageRecipe {
  /** The image in the engine. */
  readonly built: BuiltImage;
  /** The instances that it is for. */
  readonly type: InstanceType;
  /** Changes whenever the result would. */
  readonly key: string;
  /** Files that Incus adds to each new instance: their texts by path. */
  readonly files: Readonly<Record<string, string>>;
  /** Makes the root file system, a tar archive or a qcow2 disk, and gives its path to `use`. */
  withRoot(use: (path: string) => Promise<void>): Promise<void>;
}

/** An image that the harness imported. */
export interface IncusImage {
  /** Its ID. */
  readonly fingerprint: string;
  /** Its labels, and the engine's name for it as `description`. */
  readonly properties: Readonly<Record<string, string>>;
}

/** The images that the harness imported. */
export async function listIncusImages(client: IncusClient): Promise<IncusImage[]> {
  const images = (await client.get<Partial<IncusImage>[] | null>('/images?recursion=1')) ?? [];
  return images.filter((image): image is IncusImage => image.properties?.[SOURCE_KEY] !== undefined);
}

/** The fingerprint of a recipe's image, which is imported first unless the daemon has it. */
export async function ensureIncusImage(
  client: IncusClient,
  recipe: ImageRecipe,
  progress: Progress,
): Promise<string> {
  const { engine, image } = recipe.built;
  const find = async (): Promise<string | undefined> =>
    (await listIncusImages(client)).find(({ properties }) => properties[SOURCE_KEY] === recipe.key)
      ?.fingerprint;
  const importOnce = async (): Promise<string | undefined> => {
    if (!(await find())) {
      progress(`Importing ${image} into Incus`, false);
      await recipe.withRoot((root) => importImage(client, recipe, root));
    }
    return find();
  };
  const fingerprint =
    (await find()) ?? (await withBuildLock(engine, `${image} for Incus`, progress, importOnce));
  if (!fingerprint) throw new InfrastructureError(`Incus lost ${image} just after importing it. Run again.`);
  return fingerprint;
}

async function importImage(client: IncusClient, recipe: ImageRecipe, root: string): Promise<void> {
  const metadata = await packMetadata(recipe);
  const boundary = randomUUID();
  const part = (name: string): Buffer =>
    Buffer.from(
      `--${boundary}\r\nContent-Disposition: form-data; name="${name}"; filename="${name}"\r\n\r\n`,
    );
  async function* form(): AsyncGenerator<Buffer> {
    yield* [part('metadata'), metadata, Buffer.from('\r\n')];
    yield part(recipe.type === 'container' ? 'rootfs' : 'rootfs.img');
    yield* createReadStream(root, { highWaterMark: 1 << 20 });
    yield Buffer.from(`\r\n--${boundary}--\r\n`);
  }
  // The labels stay out of the metadata, which an image that the user publishes from ours would inherit.
  const labels = new URLSearchParams({ ...PROJECT_LABELS, [SOURCE_KEY]: recipe.key });
  const headers = {
    'Content-Type': `multipart/form-data; boundary=${boundary}`,
    'X-Incus-properties': labels.toString(),
  };
  await client.change('POST', '/images', new Upload(form(), headers)).catch((error: unknown) => {
    const message = `Incus could not import ${recipe.built.image}: ${messageOf(error)}`;
    throw new InfrastructureError(message, { cause: error });
  });
}

async function packMetadata({ built, files }: ImageRecipe): Promise<Buffer> {
  const { Architecture } = await clientFor(built.engine.endpoint).getImage(built.image).inspect();
  const entries = Object.entries(files);
  const metadata = {
    architecture: Architecture,
    creation_date: Math.floor(Date.now() / 1000),
    properties: { description: built.image },
    templates: Object.fromEntries(
      entries.map(([path], index) => [path, { when: ['create'], template: `${index}.tpl` }]),
    ),
  };
  const templates = entries.map(([, text], index) => [`templates/${index}.tpl`, text] as const);
  return packFiles([['metadata.yaml', stringify(metadata)], ...templates]);
}
