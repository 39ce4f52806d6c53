import type { Readable, Writable } from 'node:stream';

/** How the process behind a channel ended. Exactly one field is set. */
export interface Ending {
  /** The exit status. */
  readonly exitCode: number | null;
  /** The signal's name, such as `SIGKILL`. */
  readonly signal: string | null;
}

/** The size of a pty, in characters. */
export interface TerminalSize {
  /** The height. */
  readonly rows: number;
  /** The width. */
  readonly columns: number;
}

/** One remote process, which leads a session of its own, and its streams. */
export interface Channel {
  /** Its standard input. */
  readonly stdin: Writable;
  /** Its standard output; on a pty, the screen. */
  readonly stdout: Readable;
  /** Its standard error. */
  readonly stderr: Readable;
  /** Settles after the last output. Rejects with `ConnectionLostError` when the ending is unknown. */
  readonly ended: Promise<Ending>;
  /** Resolves when the process itself ends, though a child may still hold the output. Absent if unknown. */
  readonly exited?: Promise<Ending>;
  /** Changes the size of its pty. Absent on a link that cannot. */
  resize?(size: TerminalSize): void;
  /** Stops listening. The process is not signalled. */
  close(): void;
}

/** A link to a host, over which many processes can run at once. */
export interface Connection {
  /** Why the link broke, from the moment that it has. Absent on a link that cannot tell. */
  readonly loss?: Promise<Error> | null;
  /** Starts a command line in root's login shell, on a pty when given a size. */
  open(commandLine: string, pty?: TerminalSize): Promise<Channel>;
  /** Ends the link. */
  close(): void;
}
