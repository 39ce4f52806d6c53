/** The parts of a run after which files can be kept. All but `test` are named after their hooks. */
export const PHASES = ['setupHost', 'setup', 'test', 'teardown', 'teardownHost'] as const;

/** One of those parts. */
export type Phase = (typeof PHASES)[number];

/** Shell patterns of files or folders to keep: a list for each phase, or one list for tests. */
export type ArtifactPatterns = readonly string[] | { readonly [Name in Phase]?: readonly string[] };

/** The patterns for one phase. */
export function patternsFor(patterns: ArtifactPatterns | undefined, phase: Phase): readonly string[] {
  if (patterns === undefined) return [];
  if (isList(patterns)) return phase === 'test' ? patterns : [];
  return patterns[phase] ?? [];
}

function isList(patterns: ArtifactPatterns): patterns is readonly string[] {
  return Array.isArray(patterns);
}
