import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { readAll } from '@cipherbay/core/bio';
import { LIMITS } from '../server/limits.ts';
import { plain } from '../service/service.ts';

type Handle = (request: Request) => Promise<Response>;

async function answerTo(message: IncomingMessage, scheme: string, handle: Handle): Promise<Response> {
  const { method = 'GET', url = '', headers } = message;
  const { host = 'localhost', 'content-type': type = '' } = headers;
  const target = `${scheme}://${host}${url}`;
  if (!/^[\w.:[\]-]+$/.test(host) || !url.startsWith('/') || !URL.canParse(target)) return plain(400, 'Bad request');
  if (!['GET', 'HEAD', 'POST', 'OPTIONS'].includes(method)) return plain(501, 'Not implemented');
  const reading = readAll(message.iterator({ destroyOnReturn: false }), { maxSize: LIMITS.body });
  const body = await reading.catch(() => undefined);
  if (!body) return plain(413, `A request has at most ${LIMITS.body} bytes`, { Connection: 'close' });
  return handle(
    new Request(target, {
      method,
      headers: { 'Content-Type': type },
      body: method === 'POST' ? (body as Uint8Array<ArrayBuffer>) : null,
    }),
  );
}

/** Node's HTTP server in front of a handler of web requests. `isClosing` ends each connection after its answer. */
export function listenerFor(scheme: 'http' | 'https', handle: Handle, isClosing: () => boolean): RequestListener {
  async function serve(message: IncomingMessage, reply: ServerResponse): Promise<void> {
    const response = await answerTo(message, scheme, handle);
    const body = new Uint8Array(await response.arrayBuffer());
    reply.statusCode = response.status;
    // Some clients read only one link from each header.
    for (const [name, value] of response.headers)
      reply.setHeader(name, name === 'link' ? value.split(/, (?=<)/) : value);
    if (isClosing()) reply.setHeader('Connection', 'close');
    reply.end(body);
  }
  return (message, reply) => void serve(message, reply).catch(() => reply.destroy());
}
