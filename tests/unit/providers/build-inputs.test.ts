import { chmodSync, symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bootstrapFor } from '../../../framework/images/bootstrap.ts';
import { hashContext, readContext } from '../../../framework/images/build-context.ts';
import { baseReferences, replaceBases } from '../../../framework/images/containerfile.ts';
import { folderWith } from '../../harness/providers/support.ts';

const CONVENTIONAL = 'ARG RELEASE=13\nARG BASE=docker.io/library/debian:${RELEASE}\nFROM ${BASE}\n';

test.for<[string, Record<string, string>, string[]]>([
  [CONVENTIONAL, {}, ['docker.io/library/debian:13']],
  [CONVENTIONAL, { RELEASE: '12' }, ['docker.io/library/debian:12']],
  [CONVENTIONAL, { BASE: 'mine' }, ['mine']],
  [
    'arg A="x" B\n  from --platform=linux/amd64 \\\n  # why\n  $A:${B:-1} as one\nFROM One\nFROM scratch',
    {},
    ['x:1'],
  ],
  ['# FROM a\nFROM b\nRUN echo \\\n  from c\nCOPY --from=0 x y\nCOPY --chown=1 --from=d x y', {}, ['b', 'd']],
  ['ARG A=x\nFROM $A\nARG A=y\nFROM $A', {}, ['x', 'x']],
])('the bases of %j with %j are %j', ([text, buildArgs, images]) => {
  expect(baseReferences(text, buildArgs).map(({ image }) => image)).toEqual(images);
});

test('bases are replaced where they are written', () => {
  const text = 'ARG B=a\nFROM \\\n ${B} AS a1\nFROM --platform=x b\nCOPY --from=c /c /c\n';
  const longer = baseReferences(text, {}).map((reference) => ({
    ...reference,
    image: `local/${reference.image}`,
  }));

  expect(replaceBases(text, longer)).toBe(
    'ARG B=a\nFROM \\\n local/a AS a1\nFROM --platform=x local/b\nCOPY --from=local/c /c /c\n',
  );
});

test('only an official Debian image has a bootstrapped stand-in', () => {
  const bookworm = { suite: 'bookworm', image: 'localhost/shadow-test-base/debian:12' };

  expect(['docker.io/library/debian:12', 'debian:bookworm-slim'].map(bootstrapFor)).toEqual([
    bookworm,
    bookworm,
  ]);
  expect(['alpine:3.22', 'example.test/debian:12', 'debian:99'].map(bootstrapFor)).toEqual([
    null,
    null,
    null,
  ]);
});

test('the hash follows names, contents, modes and links, but not the folder or how the text was saved', () => {
  const hash = (files: Parameters<typeof folderWith>[0], change = (_folder: string) => {}) => {
    const folder = folderWith({ Containerfile: 'FROM a\n', ...files });
    change(folder);
    return hashContext(readContext(folder), []);
  };
  const utf16 = Buffer.from('\uFEFFFROM a\r\n', 'utf16le');
  const saved = ['\uFEFFFROM a\r\n', utf16, utf16.subarray(2), Buffer.from(utf16).swap16()];

  const different = [
    hash({}),
    hash({ a: 'b' }),
    hash({ a: 'c' }),
    hash({ ab: '' }),
    hash({ a: 'b' }, (folder) => chmodSync(join(folder, 'a'), 0o755)),
    hash({}, (folder) => symlinkSync('b', join(folder, 'a'))),
  ];

  expect(new Set(different).size).toBe(different.length);
  for (const Containerfile of saved) expect(hash({ Containerfile, '.git/HEAD': 'x' })).toBe(different[0]);
});

test('a folder beyond the size limit is refused before it is read', () => {
  const folder = folderWith({ Containerfile: 'FROM a', huge: '' });
  truncateSync(join(folder, 'huge'), 2 ** 33);

  expect(() => readContext(folder)).toThrow('more than 512 MiB');
});
