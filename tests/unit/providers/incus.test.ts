import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { findIncusEndpoint } from '../../../framework/providers/incus/client-config.ts';
import { mountEntry } from '../../../framework/providers/incus/system-container.ts';

const LAB = 'default-remote: lab\nremotes:\n  lab:\n    addr: https://lab.invalid:8443\n    project: 007\n';
const KEYS = { 'client.crt': '', 'client.key': '' };

/** The variables of a client whose folder has these files. */
function clientWith(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(tmpdir(), 'incus-client-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return { INCUS_CONF: folder, INCUS_GLOBAL_CONF: join(folder, 'global') };
}

test.for([
  ['plain', LAB],
  ['with a BOM and CRLF', `\uFEFF${LAB.replaceAll('\n', ' \r\n')}`],
  ['in UTF-16', Buffer.from(`\uFEFF${LAB}`, 'utf16le')],
] as const)("the client's default remote is read from a file that is %s", ([, content]) => {
  const env = clientWith({ 'config.yml': content, 'servercerts/lab.crt': '', ...KEYS });
  expect(findIncusEndpoint(env)).toEqual({
    project: '007',
    address: {
      url: 'https://lab.invalid:8443',
      clientCertificate: join(env.INCUS_CONF, 'client.crt'),
      clientKey: join(env.INCUS_CONF, 'client.key'),
      serverCertificate: join(env.INCUS_CONF, 'servercerts/lab.crt'),
    },
  });
});

test('variables choose the remote, the socket and the project', () => {
  const env = { ...clientWith({ 'config.yml': LAB }), INCUS_REMOTE: 'local', INCUS_DIR: '/a' };
  expect(findIncusEndpoint(env)).toEqual({ address: '/a/unix.socket', project: 'default' });
  const chosen = { ...env, INCUS_SOCKET: '/b', INCUS_PROJECT: 'c' };
  expect(findIncusEndpoint(chosen)).toEqual({ address: '/b', project: 'c' });
});

test.for([
  [{ 'config.yml': LAB.replace('lab', 'lap') }, 'no remote lap. Did you mean lab?'],
  [{ 'config.yml': LAB }, 'needs a client certificate'],
  [{ 'config.yml': LAB, ...KEYS, 'client.key': 'Proc-Type: 4,ENCRYPTED' }, 'without a passphrase'],
  [{ 'config.yml': `${LAB}    protocol: simplestreams` }, 'only serves images'],
  [{ 'config.yml': `${LAB}    auth_type: oidc` }, 'logs in with oidc'],
  [{ 'config.yml': LAB.replace('https', 'http') }, 'no https: URL'],
  [{ 'config.yml': 'remotes: [a]' }, 'remotes has the wrong form'],
  [{ 'config.yml': 'remotes: {' }, 'Mend it, or set INCUS_CONF'],
] as const)('a client that cannot be followed is refused: %#', ([files, problem]) => {
  expect(() => findIncusEndpoint(clientWith(files))).toThrow(problem);
});

test("any folder's name stays one field of one line of LXC's settings", () => {
  const name = fc.string({ unit: fc.constantFrom('a', '0', ' ', '\t', '\n', '\\', 'é'), minLength: 1 });
  const property = fc.property(name, (path) => {
    const fields = mountEntry('tmpfs', `/${path}`, '').split(/\s/);
    const read = fields[3]?.replace(/\\(\d{3})/g, (_, code: string) =>
      String.fromCharCode(parseInt(code, 8)),
    );
    expect([fields.length, read]).toEqual([8, path]);
  });
  fc.assert(property, { seed: 1 });
});
