import { compiledTooling } from '../compile.js';
import { installPrograms } from './system-packages.js';

// Set-up judges the machine with the harness's own code, so the two cannot disagree.
const { checkIdRanges, findEngine, findProgram, hasHybridCgroups, listCandidates, obtainBase, openRunScope } =
  await compiledTooling();

const DEFAULT_BASE = 'docker.io/library/debian:13';

const has = (/** @type {string} */ program) => findProgram(program, true) !== null;

/** Installs what the machine lacks, and returns the description of the engine that a run will use. */
export async function prepareMachine() {
  const scope = openRunScope();
  try {
    const engine = await usableEngine(scope);
    if (!has('mmdebstrap')) {
      await obtainBase(engine, DEFAULT_BASE, (text, detail) => detail || console.log(text)).catch((error) => {
        if (error.name === 'UsageError') throw error;
        installOrWarn('mmdebstrap', `${DEFAULT_BASE} cannot be pulled and has to be bootstrapped`);
      });
    }
    if (!has('shellcheck')) installOrWarn('shellcheck', '"npm run check" lints the shell scripts with it');
    return engine.description;
  } finally {
    await scope.close();
  }
}

/** @param {import('../../framework/engine/clean-up/run-scope.ts').RunScope} scope */
async function usableEngine(scope) {
  const found = await findEngine(scope).catch((error) => {
    // Installing Podman would not help someone who has asked for another engine.
    if (listCandidates(process.env).some(({ explicit }) => explicit)) throw error;
    return null;
  });
  if (found && !found.isPrivate) return found;

  if (!has('podman')) installPrograms(missingForPodman(null), 'no container engine is usable', has);
  const engine = found ?? (await findEngine(scope).catch(() => null));
  const missing = missingForPodman(engine);
  if (missing.length > 0) installPrograms(missing, 'Podman needs more than its own package', has);
  const { status, summary, remedy } = await checkIdRanges(null);
  if (status === 'unusable') throw new Error(`${summary} ${remedy}`);
  return engine && missing.length === 0 ? engine : findEngine(scope);
}

/**
 * Those of Podman and its helpers that are not installed. Which network helpers it uses depends on its version.
 * @param {{ version: string } | null} podman
 */
function missingForPodman(podman) {
  const major = Number.parseInt(podman?.version ?? '');
  const programs = ['podman'];
  if (hasHybridCgroups() || !has('crun')) programs.push('runc');
  if (!(major >= 5 && has('nft'))) programs.push('iptables');
  if (process.getuid?.() !== 0) {
    programs.push('newuidmap');
    if (!has('podman')) programs.push('fuse-overlayfs');
    if (podman) programs.push(major >= 5 ? 'pasta' : 'slirp4netns');
  }
  return programs.filter((program) => !has(program));
}

/**
 * For a program that only some commands need, so that a user without root can still run the others.
 * @param {string} program
 * @param {string} reason
 */
function installOrWarn(program, reason) {
  try {
    installPrograms([program], reason, has);
  } catch (error) {
    console.warn(`Warning: going on without ${program}. ${error instanceof Error ? error.message : ''}`);
  }
}
