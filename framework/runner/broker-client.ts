import { connect, type Socket } from 'node:net';

import { InfrastructureError, UsageError } from '../common/errors.ts';
import { type BrokerMethods, onMessage, type Response, send } from './protocol.ts';

/** A worker's line to the main process. */
export class BrokerClient {
  /** The broker's socket. Its folder is the run's own. */
  readonly path: string;
  readonly #socket: Socket;
  readonly #waiting = new Map<number, (response: Response) => void>();
  #lastId = 0;

  constructor(path: string) {
    this.path = path;
    this.#socket = connect(path).on('close', () => {
      for (const id of this.#waiting.keys()) this.#settle(gone(id));
    });
    onMessage<Response>(this.#socket, (response) => this.#settle(response));
  }

  /** Calls a method of the broker. */
  async call<Name extends keyof BrokerMethods>(
    method: Name,
    ...args: Parameters<BrokerMethods[Name]>
  ): Promise<Awaited<ReturnType<BrokerMethods[Name]>>> {
    const id = ++this.#lastId;
    const { value, error } = await new Promise<Response>((resolve) => {
      if (!this.#socket.writable) return resolve(gone(id));
      this.#waiting.set(id, resolve);
      send(this.#socket, { id, method, args });
    });
    if (error) throw new (error.usage ? UsageError : InfrastructureError)(error.message);
    return value as Awaited<ReturnType<BrokerMethods[Name]>>;
  }

  /** Hangs up, which tells the broker that this worker has let its hosts go. */
  close(): void {
    this.#socket.end();
  }

  #settle(response: Response): void {
    this.#waiting.get(response.id)?.(response);
    this.#waiting.delete(response.id);
  }
}

function gone(id: number): Response {
  return { id, error: { message: 'The run has ended.', usage: false } };
}
