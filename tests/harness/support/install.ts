import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { CHECKOUT, writeFiles } from './project.ts';

/** Commits the checkout's files, edits included, to a new repository. Packing the checkout itself would rebuild its dist/. */
export async function copyToRepository(folder: string): Promise<void> {
  const listed = await execa('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: CHECKOUT,
  });
  for (const name of listed.stdout.split('\0').filter((each) => each && existsSync(join(CHECKOUT, each)))) {
    cpSync(join(CHECKOUT, name), join(folder, name));
  }
  const env = { GIT_CONFIG_GLOBAL: '/dev/null' };
  const git = (...args: string[]) =>
    execa('git', ['-c', 'user.name=Test', '-c', 'user.email=test@example.org', ...args], {
      cwd: folder,
      env,
    });
  await git('init');
  await git('add', '--all');
  await git('commit', '--message=Snapshot');
}

/** Runs `npm pack` in such a repository, and gives the tarball. */
export async function pack(repository: string): Promise<string> {
  symlinkSync(join(CHECKOUT, 'node_modules'), join(repository, 'node_modules'));
  const { stdout } = await execa('npm', ['pack', '--silent'], { cwd: repository });
  return join(repository, stdout.split('\n').at(-1) ?? '');
}

/** Makes a project with this package.json and nothing else, and runs `npm install` with `args` in it. */
export async function install(project: string, manifest: object, ...args: string[]): Promise<void> {
  writeFiles(project, { 'package.json': JSON.stringify(manifest) });
  await execa('npm', ['install', '--save-dev', '--prefer-offline', '--no-audit', '--no-fund', ...args], {
    cwd: project,
  });
}
