import type Dockerode from 'dockerode';
import { vi } from 'vitest';
import { engineClient } from './leftovers.ts';

/** Whether the engine can neither pause nor limit a container, as a rootless one without cgroups v2. */
export async function lacksCgroups(): Promise<boolean> {
  const info: { SecurityOptions?: string[]; CgroupVersion?: string } = await engineClient().info();
  return Boolean(info.SecurityOptions?.includes('name=rootless')) && info.CgroupVersion !== '2';
}

/** Pauses a container. On a busy machine runc may need several tries to freeze it. */
export async function pause(container: Dockerode.Container): Promise<void> {
  await vi.waitFor(() => container.pause(), { timeout: 60_000 });
}
