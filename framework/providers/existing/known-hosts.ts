import { createHash, createHmac } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';

import { InfrastructureError, messageOf } from '../../common/errors.ts';
import { quoteAll } from '../../transport/quote.ts';
import { decodeText } from '../../common/text.ts';

interface KnownKey {
  readonly line: number;
  readonly revoked: boolean;
  readonly blob: Buffer;
}

/** What a file in OpenSSH's known_hosts format holds for one host. */
export class KnownHost {
  readonly #file: string;
  readonly #name: string;
  readonly #keys: KnownKey[];

  constructor(file: string, host: string, port: number) {
    this.#file = file;
    this.#name = (port === 22 ? host : `[${host}]:${port}`).toLowerCase();
    const text = this.#withFile(() => (existsSync(file) ? decodeText(readFileSync(file)) : ''));
    this.#keys = text.split('\n').flatMap((entry, index) => {
      const [, marker, names = '', key = ''] = /^\s*(@\S+\s+)?([^#\s]\S*)\s+\S+\s+(\S+)/.exec(entry) ?? [];
      const revoked = marker?.trim() === '@revoked';
      if ((marker && !revoked) || !matches(names, this.#name)) return [];
      return [{ line: index + 1, revoked, blob: Buffer.from(key, 'base64') }];
    });
  }

  /** The types of its accepted keys, such as `ssh-ed25519`. */
  get types(): string[] {
    return this.#keys.filter(({ revoked }) => !revoked).map(({ blob }) => typeOf(blob));
  }

  /** Why a key that the host shows is refused, or `null`. Any key will do for a host that has none yet. */
  whyRefused(key: Buffer): string | null {
    const same = this.#keys.filter(({ blob }) => blob.equals(key));
    const revoked = same.find((known) => known.revoked);
    if (revoked) return `its host key is revoked in ${this.#file}:${revoked.line}`;
    const other = this.#keys.find((known) => !known.revoked);
    if (same.length > 0 || !other) return null;
    return (
      `its host key has changed. It is now ${fingerprint(key)}, and ${this.#file}:${other.line} has ` +
      `${fingerprint(other.blob)}. If the host was rebuilt, forget the old key with: ` +
      `${quoteAll(['ssh-keygen', '-R', this.#name, '-f', this.#file])}\n` +
      'For a host that is rebuilt often, set host_key_check: false'
    );
  }

  /** Records a host's first key, and gives a line that says so; `null` when it had one. */
  remember(key: Buffer): string | null {
    if (this.types.length > 0) return null;
    this.#withFile(() => {
      mkdirSync(dirname(this.#file), { recursive: true, mode: 0o700 });
      const old = existsSync(this.#file) ? readFileSync(this.#file) : Buffer.alloc(0);
      if (old.includes(0)) throw new Error('it is not UTF-8, so no line can be added. Save it as UTF-8');
      const gap = old.length === 0 || old.at(-1) === 0x0a ? '' : '\n';
      appendFileSync(this.#file, `${gap}${this.#name} ${typeOf(key)} ${key.toString('base64')}\n`, {
        mode: 0o600,
      });
    });
    return `Accepted the host key ${fingerprint(key)} of ${this.#name}, and added it to ${this.#file}`;
  }

  #withFile<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      const advice = 'Name another file with known_hosts.';
      throw new InfrastructureError(`Cannot keep host keys in ${this.#file}: ${messageOf(error)}. ${advice}`);
    }
  }
}

function matches(names: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|(.+)\|(.+)$/.exec(names) ?? [];
  if (salt) return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  const fitting = names.split(',').filter((pattern) => {
    const escaped = pattern.replace(/^!/, '').replace(/[^\w*?]/g, String.raw`\$&`);
    return new RegExp(`^${escaped.replaceAll('?', '.').replace(/\*+/g, '.*')}$`, 'i').test(name);
  });
  return fitting.length > 0 && !fitting.some((pattern) => pattern.startsWith('!'));
}

function typeOf(blob: Buffer): string {
  return blob.length < 4 ? '' : blob.toString('latin1', 4, 4 + blob.readUInt32BE(0));
}

function fingerprint(blob: Buffer): string {
  return `SHA256:${createHash('sha256').update(blob).digest('base64').replace(/=+$/, '')}`;
}
