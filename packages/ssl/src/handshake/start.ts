import { runClient } from './client/start.ts';
import type { Connected, Handshake } from './handshake.ts';
import type { runServer } from './server/start.ts';

let server: typeof runServer | undefined;

/** The server's half is loaded by the first connection that needs it, so a page that only connects never fetches it. */
export async function runHandshake(
  handshake: Handshake,
  previous?: Parameters<typeof runServer>[1],
): Promise<Connected> {
  if (handshake.role === 'client') return runClient(handshake, previous);
  server ??= (await import('./server/start.ts')).runServer;
  return server(handshake, previous);
}
