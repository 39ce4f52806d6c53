import type { TestSpecification, Vitest } from 'vitest/node';

/**
 * Runs the files, and gives those that were never begun because a worker died. A single worker gets all
 * files at once, and vitest drops the rest with it. While `mayResume` holds, a new worker takes them over.
 */
export async function runFiles(
  vitest: Vitest,
  specifications: TestSpecification[],
  mayResume: () => boolean,
): Promise<TestSpecification[]> {
  for (let due = specifications; ;) {
    const { unhandledErrors } = await vitest.runTestSpecifications(due, true);
    if (unhandledErrors.length === 0) return [];
    const { shard, sequence } = vitest.config;
    const own = shard ? await new sequence.sequencer(vitest).shard([...due]) : due;
    const stranded = own.filter(({ testModule }) => testModule === undefined);
    if (stranded.length === 0 || stranded.length === own.length || !mayResume()) return stranded;
    // What is left is this shard's already.
    delete vitest.config.shard;
    due = stranded;
  }
}
