import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

import type { ImageRequest, WantedHost } from '../providers/provider.ts';
import type { ImageChoice, Slot } from '../topology/definition.ts';

/** What to ask of a provider for a topology's slots. Folders are resolved against the project's. */
export function wantedHosts(slots: readonly Slot[], root: string): WantedHost[] {
  return slots.map(({ name, fixture, spec: { role, image, capabilities, tmpfs, hostRole, domain } }) => {
    const { ignore: ignored = [], compareContent = [] } = role.restore;
    const { needs } = role;
    return {
      name,
      fixture,
      hostRole,
      domain,
      image: toImageRequest(image, root),
      needs,
      capabilities,
      tmpfs,
      ignored,
      compareContent,
    };
  });
}

function toImageRequest(choice: ImageChoice | undefined, root: string): ImageRequest {
  const path = (folder: string | URL): string =>
    resolve(root, folder instanceof URL ? fileURLToPath(folder) : folder);
  if (choice === undefined || 'distro' in choice) return choice ?? null;
  return 'folder' in choice ? { folder: path(choice.folder) } : { layer: path(choice.layer) };
}
