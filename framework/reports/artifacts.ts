import { createHash } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { createGzip } from 'node:zlib';
import { encode } from '../transport/bytes.ts';
import type { LoggedCommand } from '../transport/command.ts';
import { InfrastructureError, messageOf } from '../common/errors.ts';
import { renderCommandLog } from './command-log.ts';
import type { Artifact } from './record.ts';
import { safeName } from './text.ts';

/** Lists what we wrote into a test's folder, so that a later run removes those files and no others. */
export const MANIFEST = '.shadow-test.json';

const ARCHIVE = 'artifacts.tar.gz';
const MAX_DEPTH = 12;

/** The test that artifacts belong to. */
export interface ArtifactOwner {
  /** The distro's label. */
  readonly distro: string;
  /** The test's file. */
  readonly file: string;
  /** The test's full name. */
  readonly name: string;
  /** vitest's ID of the test, which tells tests of one name apart. */
  readonly id: string;
}

/**
 * Writes the command log and the artifacts into a new folder, `<artifactsDir>/<distro>/<test>/`.
 * With `compress`, the folder gets one archive of them.
 */
export async function writeArtifacts(
  artifactsDir: string,
  test: ArtifactOwner,
  commands: readonly LoggedCommand[],
  artifacts: readonly Artifact[],
  compress: boolean = false,
): Promise<{ folder: string; files: string[] }> {
  const all = [{ name: 'commands.log', content: renderCommandLog(commands) }, ...artifacts];
  const taken = new Map<string, 'file' | 'folder'>();
  const plain = all.map(({ name, content }) => ({ path: claimPath(name, taken), content }));
  const entries = compress ? [{ path: ARCHIVE, content: await toArchive(plain) }] : plain;
  const files = entries.map(({ path }) => path);
  try {
    const folder = await createFolder(join(artifactsDir, safeName(test.distro), folderName(test)));
    await writeFile(join(folder, MANIFEST), JSON.stringify({ ...test, files }));
    for (const { path, content } of entries) {
      await mkdir(dirname(join(folder, path)), { recursive: true });
      await writeFile(join(folder, path), encode(content), { flag: 'wx' });
    }
    return { folder, files };
  } catch (error) {
    throw cannotWrite(artifactsDir, error);
  }
}

/** The error for an artifacts folder that cannot be written. */
export function cannotWrite(artifactsDir: string, cause: unknown): InfrastructureError {
  return new InfrastructureError(
    `Cannot write to the artifacts folder ${artifactsDir}: ${messageOf(cause)}. ` +
      'Make it writable, or choose another with --artifacts-dir.',
  );
}

/** The error for an Allure package that is missing or broken. */
export function cannotLoadAllure(cause: unknown): InfrastructureError {
  return new InfrastructureError(
    `Allure, which makes the HTML report, could not be loaded: ${messageOf(cause)}\n` +
      'Install the packages again with "npm ci".',
  );
}

async function toArchive(
  entries: readonly { path: string; content: Artifact['content'] }[],
): Promise<Buffer> {
  const archive = (await import('tar-stream')).pack();
  for (const { path, content } of entries) archive.entry({ name: path }, encode(content));
  archive.finalize();
  return buffer(archive.pipe(createGzip()));
}

function folderName(test: ArtifactOwner): string {
  const hash = createHash('sha256').update(`${test.file}\0${test.id}`).digest('hex').slice(0, 6);
  return `${safeName(`${basename(test.file).replace(/(\.test)?\.\w+$/, '')}.${test.name}`)}-${hash}`;
}

// A retry, or another run of the same test at the same time, gets a folder of its own.
async function createFolder(wanted: string): Promise<string> {
  await mkdir(dirname(wanted), { recursive: true });
  for (let copy = 1; ; copy++) {
    const folder = copy === 1 ? wanted : `${wanted}-${copy}`;
    try {
      await mkdir(folder);
      return folder;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

// Names are compared in lower case, as some file systems do.
function claimPath(name: string, taken: Map<string, 'file' | 'folder'>): string {
  const parts = name.split('/').filter(Boolean).slice(-MAX_DEPTH).map(safeName);
  if (parts.length === 0) parts.push('_');
  let path = '';
  for (const [index, part] of parts.entries()) {
    const kind = index === parts.length - 1 ? 'file' : 'folder';
    const isFree = (candidate: string): boolean => {
      const holder = taken.get(candidate.toLowerCase());
      return holder === undefined || (holder === 'folder' && kind === 'folder');
    };
    const parent = path;
    const extension = extname(part);
    path = join(parent, part);
    for (let copy = 2; !isFree(path); copy++) {
      path = join(parent, `${basename(part, extension)}-${copy}${extension}`);
    }
    taken.set(path.toLowerCase(), kind);
  }
  return path;
}
