import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '../..');
const NEWEST = /816e02a2|4\.20\.\d/;
const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');

const findings = readdirSync(join(ROOT, 'docs/findings'))
  .filter((page) => page !== 'README.md')
  .flatMap((page) =>
    read(`docs/findings/${page}`)
      .split(/^### /m)
      .slice(1)
      .map((text) => {
        const field = (name: string) => new RegExp(`^- ${name}: (.+(?:\n  .+)*)`, 'm').exec(text)?.[1] ?? '';
        const [kind, severity, seenIn, upstream] = ['Class', 'Severity', 'Seen in', 'Upstream'].map(field);
        return {
          page,
          name: text.split('\n')[0]!,
          text,
          kind,
          severity,
          seenIn: seenIn!,
          upstream: upstream!,
        };
      }),
  );
const open = findings.filter(
  ({ kind, seenIn, upstream }) =>
    kind === 'bug' && NEWEST.test(seenIn) && upstream.startsWith('no ticket found'),
);
const suite = readdirSync(join(ROOT, 'tests/system'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.ts'))
  .map((name) => read(`tests/system/${name}`))
  .join('\n');

test.for(findings)('$name says what a maintainer needs to know, and has a test', (finding) => {
  const { name, text, kind, severity, seenIn, upstream } = finding;

  expect(['bug', 'fixed upstream', 'distro', 'opinion']).toContain(kind);
  expect(kind === 'opinion' ? ['none'] : ['serious', 'minor']).toContain(severity);
  expect(seenIn).toMatch(/^(Debian's )?\d/);
  expect(upstream).not.toBe('');
  expect(text).toMatch(/^```sh\n[^]+^Expected:[^]+\sSeen:/m);
  expect(kind !== 'bug' || text.includes('\n- At fault: ')).toBe(true);
  // An opinion is a ticket of its test, and never a known bug.
  expect(new RegExp(`(finding\\(\\s*'|ticket: 'finding#)${name}'`).test(suite)).toBe(kind !== 'opinion');
  expect(kind !== 'opinion' || suite.includes(`finding#${name}'`)).toBe(true);
});

test('the overview lists the serious bugs, and it and the README count only the open ones', () => {
  const serious = open.filter(({ severity }) => severity === 'serious');
  const overview = read('docs/findings/README.md');

  const listed = [...overview.matchAll(/^\| \[[^\]]+\]\(([\w-]+\.md#[\w-]+)\)/gm)].map(([, link]) => link);

  expect(new Set(listed)).toEqual(new Set(serious.map(({ page, name }) => `${page}#${name}`)));
  expect(overview).toContain(`**${open.length} bugs**, ${serious.length} of them serious`);
  expect(read('README.md')).toContain(`[${open.length} bugs](docs/findings/README.md)`);
});
