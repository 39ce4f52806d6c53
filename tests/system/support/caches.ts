import type { ShadowRole } from 'shadow-test-framework';
import { expect } from 'vitest';
import { installScript } from './users.ts';

/** Where the stand-ins for nscd and sss_cache note their calls. */
export const CACHE_CALLS = '/srv/cache-calls';

/** Puts scripts that note their arguments in the places of nscd and sss_cache. */
export async function watchCaches(client: ShadowRole): Promise<void> {
  for (const name of ['nscd', 'sss_cache'])
    await installScript(client, `/usr/sbin/${name}`, `echo "${name} $*" >>${CACHE_CALLS}`);
}

/** Both caches were flushed once, after `marker` was noted if there is one. */
export async function expectCachesFlushed(client: ShadowRole, marker?: string): Promise<void> {
  const calls = (await client.fs.read(CACHE_CALLS)).trimEnd().split('\n');
  expect(marker ? calls.slice(calls.indexOf(marker) + 1) : calls).toEqual([
    'nscd -i passwd',
    'nscd -i group',
    expect.stringMatching(/^sss_cache -U?G$/),
  ]);
}
