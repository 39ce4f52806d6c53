import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { clientFor } from '../../../framework/engine/client.ts';
import { folderWith } from '../../harness/providers/support.ts';

afterEach(() => vi.unstubAllEnvs());

test.for([' ', 'tcp://engine.invalid:2376', 'ssh://me@engine.invalid'])(
  'a client goes to its own endpoint, although DOCKER_HOST is %j and no certificate exists',
  async (address) => {
    const folder = folderWith({});
    const socketPath = join(folder, 'engine.sock');
    const engine = createServer((_, response) => response.end('OK'));
    onTestFinished(() => void engine.close());
    await once(engine.listen(socketPath), 'listening');
    vi.stubEnv('DOCKER_HOST', address);
    vi.stubEnv('DOCKER_CERT_PATH', folder);

    expect(String(await clientFor({ socketPath }).ping())).toBe('OK');
    expect(process.env['DOCKER_HOST']).toBe(address);
  },
);
