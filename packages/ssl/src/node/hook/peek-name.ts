import type { Duplex } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';
import { clientHello } from '../../messages/client-hello.ts';
import { decodeMessage } from '../../messages/message.ts';
import { Inbox } from '../../record/inbox.ts';

const MAX_HELLO = 2 ** 16;

/**
 * Reads the name that a client asks for, and puts the bytes back. It calls back with none where they are no hello,
 * and not at all where the client leaves, in which case the transport is destroyed.
 */
export function peekServerName(transport: Duplex, done: (name: string | undefined) => void): void {
  const [inbox, chunks] = [new Inbox(), [] as Buffer[]];
  inbox.allowance = MAX_HELLO;
  const drop = (): void => void transport.destroy();

  function nameSoFar(chunk: Buffer): { name?: string } | undefined {
    try {
      inbox.records.push(chunk);
      const first = inbox.next();
      if (first?.kind !== 'message' || first.message.type !== clientHello.type) return first && {};
      return { name: decodeMessage(clientHello, first.message).extensions.server_name };
    } catch (error) {
      if (error instanceof CipherbayError) return {};
      throw error;
    }
  }

  function read(): void {
    for (let chunk; (chunk = transport.read() as Buffer | null);) {
      chunks.push(chunk);
      const found = nameSoFar(chunk);
      if (!found) continue;
      transport.off('readable', read).off('end', drop).unshift(Buffer.concat(chunks));
      return done(found.name);
    }
  }
  transport.on('readable', read).on('end', drop).on('error', drop);
}
