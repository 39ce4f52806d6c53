import { createReadStream, createWriteStream, mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

import { InfrastructureError } from '../common/errors.ts';
import { closingSignal } from '../engine/clean-up/run-folder.ts';
import { clientFor, engineFailure } from '../engine/client.ts';
import type { EngineInfo } from '../engine/engine-info.ts';
import { followProgress, OutputLog } from './progress.ts';

/** Writes tagged images into one archive, in which a layer that they share stands once. */
export async function saveImages(engine: EngineInfo, tags: readonly string[], file: string): Promise<void> {
  const draft = `${file}.${process.pid}`;
  // dockerode has a method for one image only. Its modem drops the last character of a path with a query.
  const path = `/images/get?${new URLSearchParams(tags.map((tag): [string, string] => ['names', tag])).toString()}&`;
  const request = { path, method: 'GET', isStream: true, statusCodes: { 200: true } };
  try {
    const archive = await new Promise<Readable>((resolve, reject) => {
      clientFor(engine.endpoint).modem.dial(request, (error, stream) =>
        error ? reject(error) : resolve(stream as Readable),
      );
    });
    mkdirSync(dirname(file), { recursive: true });
    await pipeline(archive, createWriteStream(draft));
    renameSync(draft, file);
  } catch (error) {
    throw new InfrastructureError(`Cannot save the images to ${file}: ${engineFailure(error)}`, {
      cause: error,
    });
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Puts the images of such an archive into the engine. */
export async function loadImages(engine: EngineInfo, file: string): Promise<void> {
  try {
    const answer = await clientFor(engine.endpoint).loadImage(createReadStream(file));
    await followProgress(answer, new OutputLog(() => {}), closingSignal(engine.runDir));
  } catch (error) {
    throw new InfrastructureError(`Cannot load the images of ${file}: ${engineFailure(error)}`, {
      cause: error,
    });
  }
}
