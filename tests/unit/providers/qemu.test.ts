import { mkdirSync, mkdtempSync, readdirSync, rmSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createRunFolder, noteForCleanUp } from '../../../framework/engine/clean-up/run-folder.ts';
import { clearDisks, diskCacheFolder, markUsed } from '../../../framework/providers/qemu/disk-cache.ts';
import { Hub } from '../../../framework/providers/qemu/hub.ts';

function plugInto(hub: Hub) {
  const received: Buffer[] = [];
  const port = new Duplex({
    read: () => {},
    write(frame: Buffer, _, done) {
      received.push(frame);
      done();
    },
  });
  hub.connect(port);
  return { port, received };
}

function withLength(payload: Uint8Array): Buffer {
  const header = Buffer.alloc(4);
  header.writeUInt32BE(payload.length);
  return Buffer.concat([header, payload]);
}

test('the hub gives whole frames to every other machine, however they were cut', async () => {
  const frames = fc.array(fc.uint8Array({ maxLength: 40 }).map(withLength));

  await fc.assert(
    fc.asyncProperty(frames, fc.integer({ min: 1, max: 60 }), async (sent, chunk) => {
      const hub = new Hub();
      const [sender, ...others] = [plugInto(hub), plugInto(hub), plugInto(hub)] as const;
      const bytes = Buffer.concat(sent);

      for (let at = 0; at < bytes.length; at += chunk) sender.port.push(bytes.subarray(at, at + chunk));
      await setImmediate();

      expect(sender.received).toEqual([]);
      for (const { received } of others) expect(received).toEqual(sent);
    }),
    { seed: 1 },
  );
});

test('old disks are dropped and the rest are cleared, but for those that a run uses or is making', () => {
  const scratch = mkdtempSync(join(tmpdir(), 'disks-'));
  vi.stubEnv('XDG_CACHE_HOME', scratch).stubEnv('TMPDIR', scratch);
  onTestFinished(() => {
    vi.unstubAllEnvs();
    rmSync(scratch, { recursive: true });
  });
  const disk = (name: string) => join(diskCacheFolder(), name);
  const left = () => readdirSync(diskCacheFolder()).sort().join(' ');
  for (const [seconds, name] of 'a b c d e f g h i i.draft'.split(' ').entries()) {
    mkdirSync(disk(name), { recursive: true });
    utimesSync(disk(name), seconds, seconds);
  }
  noteForCleanUp(createRunFolder(), 'image', disk('b'));

  markUsed(disk('a'));

  expect(left()).toBe('a b e f g h i i.draft');
  expect(clearDisks()).toBe(6);
  expect(left()).toBe('b i.draft');
});
