import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { InfrastructureError, excerpt } from '../common/errors.ts';
import { cannotLoadAllure } from './artifacts.ts';
import { ALLURE_FOLDER } from './prune.ts';
import type { RunResults } from './result.ts';
import { namesIn, type StoredRun } from './run-file.ts';
import { printable } from './text.ts';

// These say nothing about a test, or repeat its place in the tree.
const HIDDEN_LABELS = 'framework language host thread package parentSuite suite subSuite'.split(' ');

// The page holds all that it needs, so the browser can refuse every request that it might make.
const OFFLINE_POLICY = `<meta http-equiv="Content-Security-Policy" content="default-src 'unsafe-inline' 'unsafe-eval' data: blob:">`;

/** Allure's report of these runs as one page that makes no request. */
export async function renderHtml(runs: readonly StoredRun[], results: RunResults): Promise<string> {
  const scratch = mkdtempSync(join(tmpdir(), 'shadow-test-report-'));
  try {
    gatherResults(runs, results, join(scratch, 'results'));
    const flags = [
      '--single-file',
      '--output',
      'page',
      '--report-name',
      'shadow-test',
      ...HIDDEN_LABELS.flatMap((name) => ['--hide-labels', name]),
    ];
    const { failed, all } = await execa(process.execPath, [allureCommand(), 'awesome', 'results', ...flags], {
      cwd: scratch,
      all: true,
      reject: false,
    });
    if (failed) throw new InfrastructureError(`Allure could not make the page:\n${excerpt(all)}`);
    return withoutTracker(readFileSync(join(scratch, 'page', 'index.html'), 'utf8'));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function allureCommand(): string {
  try {
    return fileURLToPath(new URL('../cli.js', import.meta.resolve('allure')));
  } catch (error) {
    throw cannotLoadAllure(error);
  }
}

function gatherResults(runs: readonly StoredRun[], results: RunResults, target: string): void {
  mkdirSync(target);
  for (const { artifactsDir, header } of runs) {
    const folder = join(artifactsDir, ALLURE_FOLDER);
    for (const name of namesIn(folder).filter((each) => each.startsWith(header.id))) {
      copyFileSync(join(folder, name), join(target, name));
    }
  }
  const problems = [
    ...results.unavailable.map(({ distro, reason }) => `${distro} could not start: ${reason}`),
    ...results.errors,
  ];
  const errors = problems.map((text) => ({ message: printable(text) }));
  writeFileSync(join(target, 'run-globals.json'), JSON.stringify({ attachments: [], errors }));
}

// Allure adds Google's tag manager to the page, and has no setting against it.
function withoutTracker(page: string): string {
  return page
    .replace(
      /<script[^>]*googletagmanager[^>]*><\/script>\s*(<script>\s*window\.dataLayer.*?<\/script>)?/s,
      '',
    )
    .replace('<head>', `<head>\n${OFFLINE_POLICY}`);
}
