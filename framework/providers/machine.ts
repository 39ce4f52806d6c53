import type { Remote } from '../transport/remote.ts';

/** A host that is up and connected, whether a container or an existing machine. */
export interface Machine {
  /** The address at which the other hosts of its topology reach it. */
  readonly address: string;
  /** The `config` mapping of its `mhc.yaml` entry; empty for a container. */
  readonly config: Readonly<Record<string, unknown>>;
  /** A folder for the harness's own files, readable by root alone. */
  readonly stateDir: string;
  /** Whether the harness made it and can replace it. */
  readonly disposable: boolean;
  /** Whether it has the privileges that some tests require. */
  readonly privileged: boolean;
  /** The way to run things on it. */
  readonly remote: Remote;
  /** Disconnects, and removes a container. */
  release(): Promise<void>;
}
