import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { BOOTSTRAP_REPOSITORY, bootstrapDebian } from '../../../framework/images/bootstrap.ts';
import { clientFor } from '../../../framework/engine/client.ts';
import { startContainer } from '../../../framework/engine/container.ts';
import { ensureImage } from '../../../framework/images/image.ts';
import { imageIsBuilt } from '../../../framework/images/maintenance.ts';
import { findProgram } from '../../../framework/engine/processes.ts';
import { folderWith, quietly, shell, useRun } from './support.ts';

const PASSWORD = 'pr0xy-passw0rd';

const run = useRun();
beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

/** A web server that is also a proxy. It forwards nothing, and its one file says how it was asked for. */
async function startProxy() {
  const proxied: string[] = [];
  const server = createServer(({ url = '', headers }, response) => {
    if (url === '/route') return void response.end('direct');
    if (headers['proxy-authorization'] !== `Basic ${btoa(`me:${PASSWORD}`)}`)
      return void response.writeHead(407).end();
    proxied.push(url);
    if (url.endsWith('/route')) response.end('proxied');
    else response.writeHead(403).end();
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url: `http://me:${PASSWORD}@${address}`, file: `http://${address}/route`, proxied };
}

function setAptProxy(url: string) {
  vi.stubEnv('APT_CONFIG', join(folderWith({ 'apt.conf': `Acquire::http::Proxy "${url}";\n` }), 'apt.conf'));
}

/** Builds an image in which apt downloads a file, and returns the file and all that the engine keeps. */
async function buildDownloading(file: string, base: string) {
  const Containerfile = `FROM ${base}\nRUN rm -f /tmp/route && /usr/lib/apt/apt-helper download-file ${file} /tmp/route # ${randomUUID()}\n`;
  const spec = { folder: folderWith({ Containerfile }), name: 'proxy' };
  const tag = await ensureImage(run.engine, spec, quietly);
  const image = clientFor(run.engine.endpoint).getImage(tag);
  onTestFinished(() => image.remove());
  const container = await startContainer(run.engine, { image: tag, hostname: 'box', runId: run.scope.id });
  const { stdout } = await shell(container, 'cat /tmp/route').finally(() => container.remove());
  return {
    spec,
    tag,
    route: stdout,
    metadata: JSON.stringify([await image.inspect(), await image.history()]),
  };
}

test('a build goes through the proxy of the environment, which leaves no trace in the image', async () => {
  const proxy = await startProxy();
  vi.stubEnv('HTTP_PROXY', proxy.url);
  const through = await buildDownloading(proxy.file, run.image);
  vi.stubEnv('NO_PROXY', '127.0.0.1');
  const around = await buildDownloading(proxy.file, run.image);
  vi.unstubAllEnvs();

  expect([through.route, around.route]).toEqual(['proxied', 'direct']);
  expect(through.metadata).toContain('apt-helper');
  expect(through.metadata).not.toContain(PASSWORD);
  expect(await imageIsBuilt(run.engine, through.spec)).toBe(true);
});

test("builds on a bootstrapped image, and on those builds, go through apt's own proxy", async ({ skip }) => {
  skip(findProgram('apt-config') === null, 'this machine has no apt');
  const proxy = await startProxy();
  setAptProxy(proxy.url);
  const docker = clientFor(run.engine.endpoint);
  const tag = randomUUID();
  await docker.getImage(run.image).tag({ repo: BOOTSTRAP_REPOSITORY, tag });
  onTestFinished(() => docker.getImage(`${BOOTSTRAP_REPOSITORY}:${tag}`).remove());

  const first = await buildDownloading(proxy.file, `${BOOTSTRAP_REPOSITORY}:${tag}`);
  const second = await buildDownloading(proxy.file, first.tag);

  expect([first.route, second.route]).toEqual(['proxied', 'proxied']);
  expect(proxy.proxied).toEqual([proxy.file, proxy.file]);
  expect(second.metadata).not.toContain(PASSWORD);
});

test("mmdebstrap goes through apt's own proxy, and its error does not show the password", async ({
  skip,
}) => {
  skip(findProgram('mmdebstrap') === null, 'mmdebstrap is not installed');
  const proxy = await startProxy();
  setAptProxy(proxy.url);
  const bootstrap = { suite: 'trixie', image: `${BOOTSTRAP_REPOSITORY}:refused` };

  const error = await bootstrapDebian(run.engine, bootstrap, quietly).catch((thrown) => thrown);

  expect(proxy.proxied).toContainEqual(expect.stringContaining('/dists/trixie/InRelease'));
  expect(error.message).toMatch(/^bootstrapping it failed: .*403 +Forbidden/s);
  expect(error.message).not.toContain(PASSWORD);
});
