// The few requests that every run makes. dockerode does all others, and takes longer to load than a
// container takes to start.
import type { ClientRequest, IncomingMessage, RequestOptions } from 'node:http';
import type { Socket } from 'node:net';
import { text } from 'node:stream/consumers';

import { connectionOptions, type Endpoint, usesTls } from './endpoint.ts';

/** A request to Docker's API, which Podman serves too. */
export interface EngineRequest {
  /** The HTTP method. */
  readonly method: 'GET' | 'POST' | 'DELETE';
  /** The path, with any name in it encoded. */
  readonly path: string;
  /** The parameters. An object is sent as JSON. */
  readonly query?: Readonly<Record<string, string | number | boolean | object>>;
  /** What to send as JSON. */
  readonly body?: object;
  /** Is called once the request has left, for work that can be done while the engine is busy. */
  readonly onSent?: (() => void) | undefined;
}

/** Gives the engine's answer. A refusal is an error with the engine's words and a `statusCode`, as dockerode's is. */
export async function askEngine<Answer = void>(endpoint: Endpoint, request: EngineRequest): Promise<Answer> {
  const sent = await send(endpoint, request, {});
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    sent.on('response', resolve).on('error', reject);
  });
  const answer = await text(response);
  if ((response.statusCode ?? 0) >= 300) throw refusal(response, answer);
  return (answer.trim() === '' ? undefined : JSON.parse(answer)) as Answer;
}

/** Gives the connection itself, which the engine has joined to a program's streams. */
export async function hijack(endpoint: Endpoint, request: EngineRequest): Promise<Socket> {
  const sent = await send(endpoint, request, { Connection: 'Upgrade', Upgrade: 'tcp' });
  return new Promise((resolve, reject) => {
    sent.on('error', reject).on('upgrade', (_, socket, head) => {
      if (head.length > 0) socket.unshift(head);
      resolve(socket);
    });
    sent.on('response', (response) => {
      text(response).then((answer) => reject(refusal(response, answer)), reject);
    });
  });
}

/** Begins an HTTP request on a connection of its own. */
export async function openRequest(endpoint: Endpoint, options: RequestOptions): Promise<ClientRequest> {
  // An import would also load Node's WebSocket client, which takes as long as a container's creation.
  const { request } = process.getBuiltinModule(usesTls(endpoint) ? 'node:https' : 'node:http');
  // Node would test the host's name against its pattern for IPv6, which is slow to compile. Only TLS needs the name.
  const unnamed = usesTls(endpoint) ? {} : { servername: '' };
  return request({ ...connectionOptions(endpoint), ...unnamed, agent: false, ...options });
}

async function send(
  endpoint: Endpoint,
  { method, path, query = {}, body, onSent }: EngineRequest,
  headers: Readonly<Record<string, string>>,
): Promise<ClientRequest> {
  const parameters = Object.entries(query).map(([name, value]): [string, string] => [
    name,
    typeof value === 'object' ? JSON.stringify(value) : String(value),
  ]);
  const request = await openRequest(endpoint, {
    method,
    path: `${path}?${new URLSearchParams(parameters).toString()}`,
    headers: { ...headers, ...(body && { 'Content-Type': 'application/json' }) },
  });
  return request.end(body && JSON.stringify(body), onSent);
}

function refusal({ statusCode }: IncomingMessage, answer: string): Error {
  let words = answer.trim();
  try {
    words = (JSON.parse(answer) as { message?: string }).message ?? words;
  } catch {
    // A proxy, or an engine that is starting, answers in plain text.
  }
  return Object.assign(new Error(words || `HTTP ${statusCode}`), { statusCode });
}
