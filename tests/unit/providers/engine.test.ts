import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { pullPolicy } from '../../../framework/images/base-image.ts';
import { listCandidates } from '../../../framework/engine/candidates.ts';
import { formatEndpoint, parseEndpoint } from '../../../framework/engine/endpoint.ts';
import { findEngine } from '../../../framework/engine/engine.ts';
import { folderWith, scopeForTest } from '../../harness/providers/support.ts';

afterEach(() => vi.unstubAllEnvs());

test.for([
  ['unix:///run/a b.sock', 'unix:///run/a b.sock'],
  [' /run/engine.sock\r', 'unix:///run/engine.sock'],
  ['unix:/run/engine.sock', 'unix:///run/engine.sock'],
  ['tcp://engine.test', 'tcp://engine.test:2375'],
  ['TCP://engine.test:80/', 'tcp://engine.test:80'],
  ['engine.test:4243', 'tcp://engine.test:4243'],
  ['tcp://[::1]:9', 'tcp://[::1]:9'],
])('the address %j is %s', ([address, expected]) => {
  expect(formatEndpoint(parseEndpoint(address!, null))).toBe(expected);
});

test.for([
  ['unix://', 'names no socket'],
  ['docker', "not an engine's address"],
  ['tcp://', "not an engine's address"],
  ['tcp://engine.test:99999', "not an engine's address"],
  ['fd://3', "not an engine's address"],
  ['https://engine.test', 'needs DOCKER_TLS_VERIFY'],
  ['ssh://me@engine.test', 'Forward the socket'],
])('the address %j is refused', ([address, message]) => {
  expect(() => parseEndpoint(address!, null)).toThrow(message);
});

test('DOCKER_HOST comes before CONTAINER_HOST, takes the TLS variables, and has no fall-back', () => {
  const env = { CONTAINER_HOST: '/b', DOCKER_TLS_VERIFY: '1', DOCKER_CERT_PATH: '/certs' };
  const endpoints = (DOCKER_HOST: string) =>
    listCandidates({ ...env, DOCKER_HOST }).map((each) => each.endpoint());

  expect(endpoints('tcp://engine.test')).toEqual([
    { host: 'engine.test', port: 2376, tls: { folder: '/certs' } },
  ]);
  expect(endpoints(' ')).toEqual([{ socketPath: '/b' }]);
});

test('the current Docker context comes before the usual sockets, and DOCKER_CONTEXT stands alone', () => {
  const meta = `contexts/meta/${createHash('sha256').update('work').digest('hex')}/meta.json`;
  const DOCKER_CONFIG = folderWith({
    'config.json': '\uFEFF{ "currentContext": "work" }\r\n',
    [meta]: JSON.stringify({ Endpoints: { docker: { Host: 'unix:///work.sock' } } }),
  });

  const usual = listCandidates({ DOCKER_CONFIG, XDG_RUNTIME_DIR: '/xdg' }).map((each) => each.endpoint());
  const chosen = listCandidates({ DOCKER_CONFIG, DOCKER_CONTEXT: 'play' });

  expect(usual.slice(0, 3).map(formatEndpoint)).toEqual([
    'unix:///work.sock',
    'unix:///var/run/docker.sock',
    'unix:///xdg/docker.sock',
  ]);
  expect(chosen).toHaveLength(1);
  expect(() => chosen[0]?.endpoint()).toThrow('there is no such context');
});

test('a chosen engine that does not answer is an error', async () => {
  const DOCKER_HOST = `unix://${folderWith({})}/none.sock`;

  await expect(findEngine(scopeForTest(), listCandidates({ DOCKER_HOST }))).rejects.toMatchObject({
    name: 'InfrastructureError',
    message: `No container engine at DOCKER_HOST=${DOCKER_HOST}: there is no such socket. Start that engine, or correct or unset DOCKER_HOST.`,
  });
});

test('with no engine, each candidate is listed with its cause and a remedy', async () => {
  const folder = folderWith({
    'config.json': '{',
    podman: '#!/bin/sh\necho "Error: no storage" >&2; exit 125',
  });
  const website = createServer((_, response) => response.end('hello'));
  onTestFinished(() => void website.close());
  await once(website.listen(join(folder, 'docker.sock')), 'listening');
  const candidates = listCandidates({ DOCKER_CONFIG: folder, XDG_RUNTIME_DIR: folder, HOME: folder });
  const own = candidates.filter(({ source }) => source.includes(folder) || source.includes('context'));
  const failure = () => findEngine(scopeForTest(), own).catch((error: Error) => error.message);
  vi.stubEnv('PATH', folder);

  const withoutPodman = await failure();
  chmodSync(join(folder, 'podman'), 0o755);
  const withBrokenPodman = await failure();

  expect(withoutPodman).toMatch(/- The current Docker context: .*config.json cannot be read as JSON/);
  expect(withoutPodman).toMatch(/- Rootless Docker at .*: it answers with HTTP 200, but not as/);
  expect(withoutPodman).toMatch(/- Docker Desktop at .*: there is no such socket. Start Docker Desktop./);
  expect(withoutPodman).toContain('- A private Podman service: Podman is not installed. "npm run setup"');
  expect(withBrokenPodman).toMatch(/- A private Podman service: it did not start.*\n +Error: no storage/);
});

test("a run's folder is private, and goes when the run closes", async () => {
  const scope = scopeForTest();
  expect(statSync(scope.dir).mode & 0o777).toBe(0o700);

  await Promise.all([scope.close(), scope.close()]);

  expect(existsSync(scope.dir)).toBe(false);
});

test('SHADOW_TEST_PULL is read leniently, and a wrong value is refused', () => {
  vi.stubEnv('SHADOW_TEST_PULL', ' Never\r');
  expect(pullPolicy()).toBe('never');
  vi.stubEnv('SHADOW_TEST_PULL', 'no');
  expect(pullPolicy).toThrow('Use missing (the default), never or always.');
});
