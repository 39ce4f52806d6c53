import { userInfo } from 'node:os';
import { clientFor, within } from './client.ts';
import type { EngineInfo } from './engine-info.ts';
import { findProgram, readIfPresent } from './processes.ts';

/** Whether an engine's containers have the user and group IDs that tests need. */
export interface IdRangeVerdict {
  /** `limited`: tests that require `large-ids` are skipped. `unusable`: images cannot be built. */
  status: 'ok' | 'limited' | 'unusable';
  /** The finding, in a sentence. */
  summary: string;
  /** What to do, unless all is well. */
  remedy: string | null;
}

/** What a rootless engine has to work with. */
export interface IdRangeFacts {
  /** The user who runs it. */
  user: string;
  /** How many subordinate user IDs that user has. */
  uids: number;
  /** How many subordinate group IDs. */
  gids: number;
  /** Whether newuidmap and newgidmap are installed. */
  hasMappers: boolean;
}

// Root maps to the user, so this many reach up to nobody, 65534.
const NEEDED = 65_534;

/** How many IDs the text of /etc/subuid or /etc/subgid gives to an owner with any of these names. */
export function countSubordinateIds(text: string, owners: readonly string[]): number {
  return text
    .split('\n')
    .map((line) => /^([^:]+):\d+:(\d+)$/.exec(line.trim()))
    .reduce((sum, range) => (range && owners.includes(range[1] ?? '') ? sum + Number(range[2]) : sum), 0);
}

/** Judges the ranges of a rootless engine. */
export function judgeIdRanges({ user, uids, gids, hasMappers }: IdRangeFacts): IdRangeVerdict {
  if (!hasMappers) {
    const remedy = 'Install the package with newuidmap and newgidmap; "npm run setup" does.';
    return { status: 'unusable', summary: 'A rootless engine cannot map IDs without newuidmap.', remedy };
  }
  const summary = `Rootless: ${user} has ${uids} subordinate user IDs and ${gids} group IDs.`;
  if (Math.min(uids, gids) >= NEEDED) {
    return {
      status: 'limited',
      summary,
      remedy: 'Tests that need higher IDs are skipped; a rootful engine runs them.',
    };
  }
  const remedy =
    'Add a free range of 65536, as in "sudo usermod --add-subuids 100000-165535 ' +
    `--add-subgids 100000-165535 ${user}", then run "podman system migrate" or restart Docker.`;
  return { status: 'unusable', summary, remedy };
}

/** Judges the IDs of an engine or, with none, of the Podman service that this user would start. */
export async function checkIdRanges(engine: EngineInfo | null): Promise<IdRangeVerdict> {
  const rootless = engine === null || engine.isPrivate ? process.getuid?.() !== 0 : await isRootless(engine);
  if (!rootless)
    return { status: 'ok', summary: 'The engine runs as root, so every ID can be used.', remedy: null };
  if (
    engine !== null &&
    (!('socketPath' in engine.endpoint) || process.platform !== 'linux' || process.getuid?.() === 0)
  ) {
    const remedy =
      'Its user needs 65536 IDs in /etc/subuid and /etc/subgid. Tests that need higher IDs are skipped.';
    return { status: 'limited', summary: 'The engine is rootless, and runs as another user.', remedy };
  }
  const uid = String(process.getuid?.());
  const user = userName() ?? uid;
  return judgeIdRanges({
    user,
    uids: countSubordinateIds(readIfPresent('/etc/subuid'), [user, uid]),
    gids: countSubordinateIds(readIfPresent('/etc/subgid'), [user, uid]),
    hasMappers: ['newuidmap', 'newgidmap'].every((program) => findProgram(program) !== null),
  });
}

function userName(): string | null {
  try {
    return userInfo().username;
  } catch {
    return null;
  }
}

async function isRootless(engine: EngineInfo): Promise<boolean> {
  const docker = clientFor(engine.endpoint);
  const { SecurityOptions } = (await within(30_000, docker.info())) as { SecurityOptions?: string[] | null };
  return SecurityOptions?.includes('name=rootless') ?? false;
}
