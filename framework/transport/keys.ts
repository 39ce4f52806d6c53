import ssh2 from 'ssh2';

/** An ed25519 key pair in OpenSSH's formats. */
export interface KeyPair {
  /** The private key file's text. */
  readonly private: string;
  /** The line for authorized_keys. */
  readonly public: string;
  /** The public key as it goes over the wire. */
  readonly blob: Buffer;
}

/** Makes a key pair that exists only in memory. */
export function generateKeyPair(): KeyPair {
  for (;;) {
    const pair = ssh2.utils.generateKeyPairSync('ed25519');
    // ssh2 drops a public key's leading zero bytes, so about one pair in 256 is malformed.
    const parsed = ssh2.utils.parseKey(pair.private);
    if (!(parsed instanceof Error)) return { ...pair, blob: parsed.getPublicSSH() };
  }
}
