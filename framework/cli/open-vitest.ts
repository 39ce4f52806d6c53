import { createVitest, type CliOptions, type TestSpecification, type Vitest } from 'vitest/node';
import { removeWithRun } from '../providers/run-scope.ts';
import { distroProjects } from '../vitest/projects.ts';
import { messageOf, UsageError } from '../transport/errors.ts';
import { didYouMean } from '../transport/nearest.ts';
import { COMMANDS } from './commands.ts';
import type { Plan } from './plan.ts';
import { withoutNewSignalHandlers } from './signals.ts';

/** Creates vitest with a project for each distro. With no broker it can only collect. */
export async function openVitest(
  plan: Plan,
  brokerSocket: string | null,
  extra: CliOptions,
): Promise<Vitest> {
  const { dir, include } = plan.files;
  const projects = distroProjects(plan.settings, { root: dir, include, brokerSocket });
  // A filter can leave a file or a describe empty. A run with no tests at all is the caller's to refuse.
  const config = { test: { root: plan.settings.root, projects, passWithNoTests: true } };
  // vitest's own command sets these.
  Object.assign(process.env, { TEST: 'true', VITEST: 'true', NODE_ENV: process.env['NODE_ENV'] ?? 'test' });
  try {
    const options = { ...plan.options, ...extra };
    const vitest = await withoutNewSignalHandlers(() => createVitest('test', options, config));
    for (const { tmpDir } of [vitest.getRootProject(), ...vitest.projects]) removeWithRun(tmpDir);
    return vitest;
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`vitest cannot start: ${messageOf(error)}`);
  }
}

/** The files to run, once for each distro. A FILE argument that matches nothing is an error. */
export async function findSpecifications(vitest: Vitest, plan: Plan): Promise<TestSpecification[]> {
  const { filters, include, dir } = plan.files;
  const find = (words: string[]): Promise<TestSpecification[]> =>
    vitest.globTestSpecifications(words).catch((error: unknown) => {
      throw new UsageError(messageOf(error));
    });
  if (!plan.options.passWithNoTests) {
    for (const filter of filters) {
      if ((await find([filter])).length > 0) continue;
      const paths = (await find([])).map(({ moduleId }) => moduleId.slice(dir.length + 1));
      const names = filter.includes('/')
        ? paths
        : paths.flatMap((path) => path.replace('.test.ts', '').split('/'));
      const commands = filter.includes('/') ? [] : Object.keys(COMMANDS);
      throw new UsageError(`No test file matches ${filter}.${didYouMean(filter, [...names, ...commands])}`);
    }
    if ((await find(filters)).length === 0) {
      throw new UsageError(
        `No test file in ${dir} matches ${include.join(', ')}. --builtin runs the suite for shadow.`,
      );
    }
  }
  // Distros come in the order in which their globs finished, and shards on different machines must agree.
  const place = ({ project }: TestSpecification): number => vitest.projects.indexOf(project);
  const specifications = await vitest.getRelevantTestSpecifications(filters);
  return specifications.toSorted((one, other) => place(one) - place(other));
}

/** The first transform is slow, so it is done while the first worker starts. The worker hears of any error itself. */
export function warmUpTransform({ project, moduleId }: TestSpecification): void {
  project.vite.environments['ssr']?.transformRequest(moduleId).catch(() => {});
}
