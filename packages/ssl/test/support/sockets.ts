import { once } from 'node:events';
import { onTestFinished } from 'vitest';

/** Listens on loopback until the test ends, and returns the port. */
export async function listen(server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

export const to = (port) => ({ host: '127.0.0.1', port, servername: 'localhost' });

export const echo = (socket) => socket.on('error', () => {}).pipe(socket);

/** Writes, closes its own half, and resolves to all that comes back. */
export async function exchange(socket, data) {
  const chunks = [];
  socket.on('data', (chunk) => chunks.push(chunk)).end(data);
  await once(socket, 'end');
  return Buffer.concat(chunks);
}

/** Resolves to the error that a socket ends with. */
export async function failure(socket) {
  const [error] = await once(socket.resume(), 'error');
  return error;
}

/** Resolves to the argument of `close`, whatever error came before. */
export const closed = (socket) => new Promise((resolve) => socket.once('close', resolve));
