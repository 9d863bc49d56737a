import { CipherbayError } from '@cipherbay/core';
import type { TlsChannel } from '@cipherbay/ssl';
import { keyUpdateLetters, type Letters, obey } from '../letters.ts';
import { hangUp } from '../network.ts';
import { ignoresEnd, relay, typing } from '../terminal.ts';
import type { Client } from './flags.ts';

const QUIT = 'Q';
const LETTERS: Letters = { R: (connection) => connection.renegotiate(), ...keyUpdateLetters };

/** Sends standard input, and says whether the user has asked to end. */
async function sendInput({ flags, given, io }: Client, tls: TlsChannel, signal: AbortSignal): Promise<boolean> {
  const stays = ignoresEnd(given);
  const letters = stays || flags.nocommands ? [] : [QUIT, ...Object.keys(LETTERS)];
  for await (const typed of typing({ letters, crlf: flags.crlf, signal })) {
    if (typed === QUIT) break;
    if (typeof typed === 'string') {
      io.stderr.print(typed === 'R' ? 'RENEGOTIATING\n' : 'KEYUPDATE\n');
      await obey(io, tls.connection, LETTERS[typed]!);
    } else await tls.sink.write(typed);
  }
  return !stays;
}

/** Joins the connection to standard input and output until one side ends, and says whether that was the server. */
export async function converse(client: Client, tls: TlsChannel): Promise<boolean> {
  const stop = new AbortController();
  const reading = relay(tls.source, client.io.stdout);
  // A write fails because the connection has, and the reader knows why.
  const sending = sendInput(client, tls, stop.signal).catch(() => false);
  try {
    const userEnded = await Promise.race([reading, sending.then(async (ends) => ends || reading)]);
    if (userEnded) client.io.stderr.print('DONE\n');
    await hangUp(tls, reading);
    // A TLS 1.3 server refuses our certificate only after our side of the handshake is done.
    const { error } = tls.connection;
    if (error instanceof CipherbayError && error.code === 'ERR_TLS_ALERT') throw error;
    return !userEnded;
  } finally {
    stop.abort();
  }
}
