/** A way of hashing passwords. */
export type HashMethod = 'yescrypt' | 'sha512' | 'sha256' | 'bcrypt' | 'md5' | 'des';

/** What a password field says. */
export interface Password {
  /** `locked` starts with `!`, whatever follows. `disabled` is any other text that is no hash, such as `*`. */
  readonly state: 'empty' | 'locked' | 'disabled' | 'hashed';
  /** The method of the hash, also of a locked one. `null` without a hash, or for a method not listed. */
  readonly method: HashMethod | null;
  /** The hash without any `!` in front; empty when the field holds none. */
  readonly hash: string;
}

const SHAPES: Readonly<Record<HashMethod, RegExp>> = {
  yescrypt: /^\$y\$/,
  sha512: /^\$6\$/,
  sha256: /^\$5\$/,
  bcrypt: /^\$2[abxy]?\$/,
  md5: /^\$1\$/,
  des: /^[./\dA-Za-z]{13}$/,
};

/** Every method that shadow can be asked for. */
export const HASH_METHODS: readonly HashMethod[] = Object.keys(SHAPES) as HashMethod[];

/** Reads the password field of any account file. */
export function parsePassword(field: string): Password {
  const rest = field.replace(/^!+/, '');
  const method = HASH_METHODS.find((candidate) => SHAPES[candidate].test(rest)) ?? null;
  const hash = method || /^\$\w+\$/.test(rest) ? rest : '';
  if (field === '') return { state: 'empty', method, hash };
  if (rest !== field) return { state: 'locked', method, hash };
  return { state: hash ? 'hashed' : 'disabled', method, hash };
}
