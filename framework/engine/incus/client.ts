import { type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';

import { InfrastructureError, messageOf } from '../../common/errors.ts';
import { describeEndpoint, dial, hostOf, type IncusEndpoint } from './endpoint.ts';

// Unpacking an image into a new instance is the slowest thing that is waited for.
const SILENCE_MS = 300_000;

type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** Work that the daemon does in the background. */
export interface Operation<Metadata = unknown> {
  /** Its ID. */
  readonly id: string;
  /** `Running`, `Success`, `Failure` and so on. */
  readonly status: string;
  /** Why it failed. */
  readonly err: string;
  /** What it has to tell, which depends on its kind. */
  readonly metadata: Metadata;
}

/** A request's body that is not JSON. */
export class Upload {
  /** The bytes. */
  readonly content: Iterable<Buffer> | AsyncIterable<Buffer>;
  /** The headers that describe them. */
  readonly headers: OutgoingHttpHeaders;

  constructor(content: Upload['content'], headers: OutgoingHttpHeaders) {
    this.content = content;
    this.headers = headers;
  }
}

/** A request to Incus failed. The message is the daemon's own, or says that it did not answer. */
export class IncusError extends InfrastructureError {
  /** The HTTP status of the refusal, or `null` when there was no answer. */
  readonly status: number | null;

  constructor(message: string, status: number | null, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}

/** Whether Incus answered that there is no such thing. */
export function isNotFound(error: unknown): boolean {
  return error instanceof IncusError && error.status === 404;
}

/** Talks to Incus's REST API. Paths are those below `/1.0`. */
export class IncusClient {
  /** The daemon and the project. */
  readonly endpoint: IncusEndpoint;
  readonly #silenceMs: number;

  constructor(endpoint: IncusEndpoint, silenceMs: number = SILENCE_MS) {
    this.endpoint = endpoint;
    this.#silenceMs = silenceMs;
  }

  /** The whole path of a request, with the project. */
  pathOf(path: string): string {
    return `/1.0${path}${path.includes('?') ? '&' : '?'}project=${encodeURIComponent(this.endpoint.project)}`;
  }

  /** Reads an object or a list. */
  get<Result>(path: string): Promise<Result> {
    return this.send('GET', path);
  }

  /** Reads a file, such as a log. */
  async read(path: string): Promise<string> {
    return text(await this.#exchange('GET', path, undefined));
  }

  /** Asks for a change, and waits until it is made. It returns what the operation had to tell. */
  async change<Result = unknown>(method: Method, path: string, body?: object): Promise<Result> {
    const answer = await this.send<Partial<Operation> | null>(method, path, body);
    // Which requests go to the background differs between releases.
    if (answer?.id === undefined) return answer as Result;
    const { status, err, metadata } = await this.get<Operation<Result>>(`/operations/${answer.id}/wait`);
    if (status !== 'Success') throw new IncusError(err || `the operation ended as ${status}`, 500);
    return metadata;
  }

  /** Sends a request, and returns the answer's content without waiting for an operation. */
  async send<Result>(method: Method, path: string, body?: object): Promise<Result> {
    let answer: { type?: string; error: string; error_code: number; metadata: Result };
    try {
      answer = JSON.parse(await text(await this.#exchange(method, path, body))) as typeof answer;
      if (answer.type === undefined) throw new SyntaxError();
    } catch (error) {
      const cause =
        error instanceof SyntaxError ? 'the answer is not that of an Incus server' : messageOf(error);
      const message = `Incus does not answer at ${describeEndpoint(this.endpoint)}: ${cause}`;
      throw new IncusError(message, null, { cause: error });
    }
    if (answer.type === 'error') throw new IncusError(answer.error, answer.error_code);
    return answer.metadata;
  }

  #exchange(method: Method, path: string, body: object | undefined): Promise<IncomingMessage> {
    const { content, headers } =
      body instanceof Upload
        ? body
        : new Upload(body ? [Buffer.from(JSON.stringify(body))] : [], { 'Content-Type': 'application/json' });
    return new Promise((resolve, reject) => {
      const socket = dial(this.endpoint).setTimeout(this.#silenceMs);
      const sending = request({
        method,
        path: this.pathOf(path),
        headers: { ...headers, Host: hostOf(this.endpoint) },
        createConnection: () => socket,
      });
      socket.on('timeout', () => socket.destroy(new Error(`it was silent for ${this.#silenceMs / 1000} s`)));
      sending.on('response', resolve).on('error', reject);
      pipeline(Readable.from(content), sending).catch(reject);
    });
  }
}
