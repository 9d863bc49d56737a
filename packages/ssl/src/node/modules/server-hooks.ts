// The callbacks and events by which a program takes part in a server's handshake.

import type { EventEmitter } from 'node:events';
import { CipherbayError } from '@cipherbay/core';
import { fromHex } from '@cipherbay/core/bytes';
import type { Credential } from '../../config/credentials.ts';
import type { Sessions } from '../../sessions/cache.ts';
import { decodeSession, encodeSession } from '../../sessions/format.ts';
import type { TlsSession } from '../../sessions/session.ts';
import { coded } from './arguments.ts';
import type { Environment } from './environment.ts';
import { type Context, findContext } from './secure-context.ts';

type Reply<T> = (error?: Error | null, value?: T) => void;

export type SniCallback = (servername: string, reply: Reply<unknown>) => void;

/** As in Node, a program's error closes the connection without an alert. */
const aborted = (cause: Error): CipherbayError =>
  new CipherbayError('ERR_ABORTED', 'a callback refused the connection', { cause });

function ask<T>(question: (reply: Reply<T>) => void): Promise<T | undefined> {
  return new Promise((resolve, reject) =>
    question((error, value) => (error ? reject(aborted(error)) : resolve(value ?? undefined))),
  );
}

export async function contextByName(
  environment: Environment,
  callback: SniCallback,
  socket: object,
  name: string,
): Promise<Context | undefined> {
  const answer = await ask((reply) => callback.call(socket, name, reply));
  const context = answer ? findContext(environment, answer) : undefined;
  if (answer && !context) throw aborted(coded(new TypeError('Invalid SNI context'), 'ERR_TLS_INVALID_CONTEXT'));
  return context;
}

export function withStaples(server: EventEmitter | undefined, credentials: Credential[]): Credential[] {
  if (!server?.listenerCount('OCSPRequest')) return credentials;
  return credentials.map(({ key, certificates }) => {
    const [own, issuer = null] = certificates.map(({ der }) => Buffer.from(der));
    return {
      key,
      certificates,
      ocspResponse: () => ask<Uint8Array>((reply) => server.emit('OCSPRequest', own, issuer, reply) || reply()),
    };
  });
}

/** `suspend` holds the connection back until the program has stored its session. */
export function sessionEvents(server: EventEmitter | undefined, suspend: () => () => void): Partial<Sessions> {
  return {
    store: server ?? {},
    save(_name, session) {
      if (!server?.listenerCount('newSession')) return;
      server.emit('newSession', Buffer.from(session.id), Buffer.from(encodeSession(session)), suspend());
    },
    async load(name): Promise<TlsSession | undefined> {
      const id = Buffer.from(fromHex(name.slice(name.indexOf(':') + 1)));
      const data = await ask<Uint8Array>((reply) => server?.emit('resumeSession', id, reply) || reply());
      try {
        return data && decodeSession(data);
      } catch (error) {
        if (error instanceof CipherbayError) return undefined;
        throw error;
      }
    },
  };
}
