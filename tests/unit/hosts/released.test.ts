import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { KnownHost } from '../../../framework/providers/existing/known-hosts.ts';
import { generateKeyPair } from '../../../framework/transport/keys.ts';

// Commit cda21ea wrote this file. The fingerprints are those that ssh-keygen gave for the keys.
const FILE = fileURLToPath(new URL('released/known_hosts', import.meta.url));
const LINES = readFileSync(FILE, 'utf8').trimEnd().split('\n');

test.for([
  [1, '127.0.0.1', 35_521, 'ssh-ed25519', 'SHA256:2kkLYvG0dOzR+4AKZ8tcXKsWtTLs2fZ0Xr+K3hNPN10'],
  [2, 'VM1.test', 22, 'ecdsa-sha2-nistp256', 'SHA256:i7+K0dvjady3J1bkl14Erd3ywEB9pNUNYwl1ZiCHTXo'],
  [3, '2001:db8::1', 2222, 'ssh-rsa', 'SHA256:WXkQ6czf8h9NnUffsm/dwNZ9ulgNKqpfhpEaMW6BnrA'],
] as const)(
  "line %i of the first release's known hosts still guards %s",
  ([line, host, port, type, fingerprint]) => {
    const known = new KnownHost(FILE, host, port);

    expect(known.types).toEqual([type]);
    expect(known.whyRefused(Buffer.from(LINES[line - 1]!.split(' ')[2]!, 'base64'))).toBeNull();
    expect(known.whyRefused(generateKeyPair().blob)).toContain(`${FILE}:${line} has ${fingerprint}`);
  },
);
