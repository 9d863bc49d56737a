// undici's Dispatcher interface, as far as Node's `fetch` uses it, over node:http and our agent.

import {
  type Agent,
  type ClientRequest,
  type IncomingMessage,
  type OutgoingHttpHeaders,
  request as httpRequest,
} from 'node:http';
import { pipeline, Readable } from 'node:stream';
import { CipherbayError, type Registry } from '@cipherbay/core';
import { checkArgument, checkRegistry } from '@cipherbay/core/internal';
import { checkRuntime } from '../stream/node-servers.ts';
import { environmentProxy } from '../options/proxy.ts';
import { HttpsAgent, type HttpsAgentOptions } from './agent.ts';
import { plainAgent } from './plain-agent.ts';

/** What `fetch` takes as `dispatcher`. Closing it ends the connections that it keeps alive. */
export type FetchDispatcher = (RequestInit extends { dispatcher?: infer Theirs } ? NonNullable<Theirs> : object) & {
  close(): Promise<void>;
};

interface Dispatch {
  readonly origin: string | URL;
  readonly path: string;
  readonly method: string;
  readonly headers?: OutgoingHttpHeaders;
  readonly body?: AsyncIterable<Uint8Array> | Uint8Array | string | null;
  readonly upgrade?: string | null;
}

interface Controller {
  rawHeaders?: Buffer[];
  abort(reason: Error): void;
  pause(): void;
  resume(): void;
}

interface Handler {
  onRequestStart(controller: Controller): void;
  onResponseStart(controller: Controller, status: number, headers: object, statusText: string): void;
  onResponseData(controller: Controller, chunk: Buffer): void;
  onResponseEnd(controller: Controller, trailers: object): void;
  onResponseError(controller: Controller, error: Error): void;
}

/** Before undici 8. Returning `false` pauses the response. */
interface OlderHandler {
  onConnect(abort: (reason: Error) => void): void;
  onHeaders(status: number, rawHeaders: Buffer[], resume: () => void, statusText: string): boolean;
  onData(chunk: Buffer): boolean;
  onComplete(trailers: Buffer[]): void;
  onError(error: Error): void;
}

/** Milliseconds of silence from a server, as in undici. */
const PATIENCE = 300_000;
const IDLE_TIMEOUT = 4000;

function adapted(older: OlderHandler): Handler {
  return {
    onRequestStart: (controller) => older.onConnect((reason) => controller.abort(reason)),
    onResponseStart: (controller, status, _, text) =>
      older.onHeaders(status, controller.rawHeaders!, () => controller.resume(), text) === false && controller.pause(),
    onResponseData: (controller, chunk) => older.onData(chunk) === false && controller.pause(),
    onResponseEnd: () => older.onComplete([]),
    onResponseError: (_, error) => older.onError(error),
  };
}

function exchange(
  agents: { readonly secure: Agent; readonly plain: Agent },
  { origin, path, method, headers, body, upgrade }: Dispatch,
  handler: Handler,
): void {
  let request: ClientRequest | undefined;
  let response: IncomingMessage | undefined;
  let settled = false;
  function fail(error: Error): void {
    if (settled) return;
    settled = true;
    request?.destroy();
    handler.onResponseError(controller, error);
  }
  const controller: Controller = {
    abort: fail,
    pause: () => void response?.pause(),
    resume: () => void response?.resume(),
  };
  function receive(incoming: IncomingMessage): void {
    response = incoming.on('error', fail);
    incoming.on('data', (chunk: Buffer) => settled || handler.onResponseData(controller, chunk));
    incoming.on('end', () => {
      if (!settled) handler.onResponseEnd(controller, incoming.trailers);
      settled = true;
    });
    controller.rawHeaders = incoming.rawHeaders.map((text) => Buffer.from(text, 'latin1'));
    handler.onResponseStart(controller, incoming.statusCode!, incoming.headers, incoming.statusMessage!);
  }

  handler.onRequestStart(controller);
  if (settled) return;
  try {
    if (upgrade)
      throw new CipherbayError(
        'ERR_UNSUPPORTED',
        'this dispatcher cannot upgrade a connection; give an HttpsAgent to a WebSocket library',
      );
    const url = new URL(origin);
    // Node frames a body of unknown length only for the methods that usually have one.
    const isStreamed = body && !Object.keys(headers ?? {}).some((name) => name.toLowerCase() === 'content-length');
    const fields = { ...headers, ...(isStreamed && { 'transfer-encoding': 'chunked' }) };
    request = httpRequest(url, {
      path,
      method,
      headers: fields,
      timeout: PATIENCE,
      agent: url.protocol === 'https:' ? agents.secure : agents.plain,
    });
    request.on('response', receive).on('error', fail);
    request.on('timeout', () =>
      fail(new CipherbayError('ERR_TIMEOUT', `the server has been silent for ${PATIENCE} ms`)),
    );
    if (!body) request.end();
    else pipeline(Readable.from(body, { objectMode: false }), request, (error) => error && !response && fail(error));
  } catch (error) {
    fail(error as Error);
  }
}

/**
 * Makes a `dispatcher` for Node's global `fetch`, with our TLS beneath it. It takes the options of {@link HttpsAgent},
 * and keeps connections alive, so one should serve many requests.
 *
 * @example
 * await fetch(url, { dispatcher: fetchDispatcher(registry, { key: 'pkcs11:token=app;object=client', cert, ca }) });
 */
export function fetchDispatcher(registry: Registry, options: HttpsAgentOptions = {}): FetchDispatcher {
  checkRegistry('fetchDispatcher', registry);
  checkArgument(options, 'options', 'object');
  // Their `fetch` would pass over the dispatcher, and with it the trust that it was given.
  checkRuntime('fetchDispatcher');
  const settings = { keepAlive: true, timeout: IDLE_TIMEOUT, proxyEnv: environmentProxy(), ...options };
  const agents = { secure: new HttpsAgent(registry, settings), plain: plainAgent(registry, settings) };
  const dispatcher = {
    dispatch(request: Dispatch, handler: Handler | OlderHandler): boolean {
      exchange(agents, request, 'onConnect' in handler ? adapted(handler) : handler);
      return true;
    },
    close: async () => Object.values(agents).forEach((agent) => agent.destroy()),
  };
  return dispatcher as unknown as FetchDispatcher;
}
