// The entry point shadow-test-framework/config.
import { inspect } from 'node:util';
import type { Plugin, TestProjectInlineConfiguration } from 'vitest/config';
import { version } from 'vitest/node';
import { distroProjects } from '../vitest/projects.ts';
import type { RunSettings } from '../runner/settings.ts';
import { UsageError } from '../transport/errors.ts';
import { didYouMean } from '../transport/nearest.ts';
import { type FlagName, FLAGS, splitArguments } from './flags.ts';
import { PlainReporter } from './plain-reporter.ts';
import { readProjectSettings } from './project.ts';
import { toSettings } from './settings.ts';

/** The command's flags as options, with the same defaults. Paths start at the working folder. */
export interface ShadowTestOptions {
  /** Globs for the test files. The default is `shadowTest.include` in package.json. */
  readonly include?: readonly string[];
  /** As `--distro`: each becomes a vitest project of that name. */
  readonly distros?: readonly string[];
  /** As `--source`. */
  readonly source?: string;
  /** As `--configure-flags`. */
  readonly configureFlags?: string;
  /** As `--gcov`. */
  readonly gcov?: boolean;
  /** As `--hosts`. */
  readonly hosts?: string;
  /** As `--privileged`. */
  readonly privileged?: boolean;
  /** As `--isolation`. */
  readonly isolation?: RunSettings['isolation'];
  /** As `--strict-known-bugs`. */
  readonly strictKnownBugs?: boolean;
  /** As `--artifacts`. */
  readonly artifacts?: RunSettings['artifacts'];
  /** As `--artifacts-dir`. */
  readonly artifactsDir?: string;
  /** As `--verbose`. */
  readonly verbose?: boolean;
}

const FLAG_OF: Readonly<Record<Exclude<keyof ShadowTestOptions, 'include'>, FlagName>> = {
  distros: 'distro',
  source: 'source',
  configureFlags: 'configure-flags',
  gcov: 'gcov',
  hosts: 'hosts',
  privileged: 'privileged',
  isolation: 'isolation',
  strictKnownBugs: 'strict-known-bugs',
  artifacts: 'artifacts',
  artifactsDir: 'artifacts-dir',
  verbose: 'verbose',
};

/** Projects for `test.projects` in a vitest config, one for each distro. Their tests get hosts, restore and artifacts. */
export function shadowTestProjects(options: ShadowTestOptions = {}): TestProjectInlineConfiguration[] {
  const { include, ...others } = options;
  const settings = toSettings(splitArguments(Object.entries(others).flatMap(toFlags)));
  const globs = [include ?? readProjectSettings(settings.root).include].flat();
  const reporter = new PlainReporter(settings);
  const plugin: Plugin = {
    name: 'shadow-test',
    configureVitest({ vitest, project }) {
      checkVersion(vitest.version);
      reporter.projects.add(project);
      if (!vitest.config.reporters.includes(reporter)) vitest.config.reporters.push(reporter);
    },
  };
  return distroProjects(settings, { root: settings.root, include: globs, brokerSocket: null }).map(
    (project) => ({ ...project, plugins: [plugin] }),
  );
}

function toFlags([option, value]: [string, unknown]): string[] {
  if (!Object.hasOwn(FLAG_OF, option)) {
    const hint = didYouMean(option, ['include', ...Object.keys(FLAG_OF)]);
    throw new UsageError(`${option} is not an option of shadowTestProjects.${hint}`);
  }
  if (value === undefined) return [];
  const flag = FLAG_OF[option as keyof typeof FLAG_OF];
  const type = 'value' in FLAGS[flag] ? 'string' : 'boolean';
  return [value].flat().flatMap((each: unknown) => {
    if (typeof each !== type)
      throw new UsageError(`The option ${option} takes a ${type}, not ${inspect(each)}.`);
    return typeof each === 'string' ? [`--${flag}=${each}`] : each ? [`--${flag}`] : [];
  });
}

// With two copies of vitest, our runner would not see the tests that the other one collects.
function checkVersion(running: string): void {
  if (running === version) return;
  throw new UsageError(
    `This is vitest ${running}, and shadow-test-framework uses ${version}. ` +
      `Run "npm install -D vitest@${version}" and "npm dedupe", or run the tests with shadow-test.`,
  );
}
