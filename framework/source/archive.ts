import { buffer } from 'node:stream/consumers';

/** A tar archive of plain files. */
export async function packFiles(files: Iterable<readonly [string, Buffer | string]>): Promise<Buffer> {
  const archive = (await import('tar-stream')).pack();
  for (const [name, content] of files) archive.entry({ name }, content);
  archive.finalize();
  return buffer(archive);
}

/** The plain files of a tar archive, by name. */
export async function unpackFiles(archive: Buffer): Promise<Map<string, Buffer>> {
  const entries = (await import('tar-stream')).extract();
  const files = new Map<string, Buffer>();
  entries.end(archive);
  for await (const entry of entries) {
    const content = await buffer(entry);
    if (entry.header.type === 'file') files.set(entry.header.name, content);
  }
  return files;
}
