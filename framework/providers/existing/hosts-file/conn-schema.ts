import { z } from 'zod';

import {
  boolean,
  choice,
  integer,
  isGiven,
  knownKeys,
  optional,
  refuse,
  text,
  verbatim,
  word,
} from './value-schemas.ts';

/** The keys of `conn`, of every type. */
// oxfmt-ignore
export const CONN_KEYS: readonly string[] = [
  'type', 'timeout', 'user', 'username',
  'host', 'port', 'password', 'private_key', 'private_key_password',
  'agent', 'jump', 'host_key_check', 'known_hosts',
  'container', 'sudo', 'sudo_password',
];

// pytest-mh's default.
const DEFAULT_TIMEOUT_S = 300;
const MAX_TIMEOUT_S = 2_000_000;

const USER = { user: optional(word), username: optional(word) };
const SUDO = {
  sudo: boolean,
  sudo_password: verbatim.refine((typed) => !/[\r\n]./s.test(typed ?? ''), 'must be one line'),
};
const TIMEOUT = integer(0, MAX_TIMEOUT_S, DEFAULT_TIMEOUT_S);

const LOGIN = z.object({
  ...USER,
  host: optional(word),
  port: integer(1, 65_535, 22),
  password: verbatim,
  private_key: text.refine((typed) => !typed?.includes('PRIVATE KEY'), "must be a file's path, not the key"),
  private_key_password: verbatim,
  agent: text,
  host_key_check: boolean,
  known_hosts: text,
});

/** The keys that say how to log in over SSH, to a host or to its jump host. */
export interface SshConn extends z.output<typeof LOGIN> {
  /** The host to go through. */
  readonly jump?: SshConn | undefined;
}

const JUMP: z.ZodType<SshConn | undefined> = optional(
  z.lazy(() => knownKeys(CONN_KEYS).pipe(LOGIN.extend({ type: choice(['ssh']), host: word, jump: JUMP }))),
);

const OF_EACH_TYPE = z.discriminatedUnion('type', [
  LOGIN.extend({ ...SUDO, type: z.literal('ssh'), timeout: TIMEOUT, jump: JUMP }),
  z.object({
    ...USER,
    type: z.enum(['podman', 'docker']),
    timeout: TIMEOUT,
    container: word,
    ...SUDO,
  }),
]);

/** A host's `conn`, once it has been checked. */
export type Conn = z.output<typeof OF_EACH_TYPE>;

/** Checks a host's `conn`. The keys of the other types are ignored. */
export const CONN: z.ZodType<Conn> = knownKeys(CONN_KEYS)
  .transform((conn, context) =>
    isGiven(conn['container']) && conn['type'] === undefined
      ? refuse(context, ['container'], 'needs "type: podman" or "type: docker" beside it')
      : conn,
  )
  .pipe(z.looseObject({ type: choice(['ssh', 'podman', 'docker']) }))
  .transform((conn): unknown => conn)
  .pipe(OF_EACH_TYPE);
