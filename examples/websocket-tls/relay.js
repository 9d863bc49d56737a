import { once } from 'node:events';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { createWebSocketStream, WebSocketServer } from 'ws';

/**
 * Carries bytes between pages from `origin` and one TCP server, `{ host, port }`. Nothing that a page sends can choose
 * another. The relay listens on loopback, and sees only TLS records.
 */
export async function startRelay({ origin, server, port = 0 }) {
  const verifyClient = (client) => client.origin === origin;
  const relay = new WebSocketServer({ host: '127.0.0.1', port, verifyClient, maxPayload: 16 << 20 });
  relay.on('connection', (socket) => {
    const page = createWebSocketStream(socket);
    // On a failure the pipeline closes both sides, and TLS reports that to each end.
    pipeline(page, connect(server), page, () => {});
  });
  await once(relay, 'listening');
  return relay;
}
