import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';

import type { EngineInfo } from '../engine/engine.ts';
import type { EngineKind, ImageRequest, PreparedImage } from '../providers/provider.ts';
import type { RunEvent } from '../reports/record.ts';

/** What a worker can ask of the main process. */
export interface BrokerMethods {
  /** Starts the engine and builds an image, each only once in a run. */
  image(distro: string, request: ImageRequest): Promise<PreparedImage>;
  /** A distro's image if it need not be built, or else `null`. */
  readyImage(distro: string): Promise<PreparedImage | null>;
  /** Puts the functions, files and lines of a distro's source build into the backtraces of a text. */
  symbolise(distro: string, text: string): Promise<string>;
  /** Passes an event on to the reporters. */
  event(event: RunEvent): Promise<void>;
  /** True for the first worker to ask with this key. */
  claim(key: string): Promise<boolean>;
  /** Whether any worker has claimed this key. */
  isClaimed(key: string): Promise<boolean>;
  /** Finds the engine that an existing container runs on, once in a run. */
  engine(kind: EngineKind): Promise<EngineInfo>;
  /** Lets the user debug a failed test through the worker's `socket`, and resolves when they are done. */
  debug(test: string, failure: string, host: string, socket: string): Promise<void>;
}

/** A worker's request. */
export interface Request {
  /** Pairs it with its response. */
  readonly id: number;
  /** What to do. */
  readonly method: keyof BrokerMethods;
  /** The method's arguments. */
  readonly args: readonly unknown[];
}

/** The main process's answer. */
export interface Response {
  /** That of the request. */
  readonly id: number;
  /** What the method gave. */
  readonly value?: unknown;
  /** Or what it threw. */
  readonly error?: { readonly message: string; readonly usage: boolean };
}

/** Sends a message as a line of JSON. */
export function send(socket: Socket, message: Request | Response): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

/** Calls `listener` with each message that arrives. A broken socket shows as its `close` event. */
export function onMessage<T extends Request | Response>(
  socket: Socket,
  listener: (message: T) => void,
): void {
  createInterface({ input: socket })
    .on('error', () => {})
    .on('line', (line) => {
      // The last line of a killed process may be cut short.
      if (!socket.readableEnded) listener(JSON.parse(line) as T);
    });
}
