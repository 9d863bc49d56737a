// `serve HOST` prints the length and digest of one TCP connection's bytes. `send HOST MEGABYTES` prints what it sent,
// and the seconds that took. The data has PLAINTEXT throughout.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const [role, host, megabytes] = process.argv.slice(2);
const hash = createHash('sha256');

if (role === 'serve') {
  const server = createServer().listen(5001, host, () => console.log('listening'));
  const [socket] = await once(server, 'connection');
  let length = 0;
  for await (const chunk of socket) length += hash.update(chunk) && chunk.length;
  console.log(`received ${length} ${hash.digest('hex')}`);
  server.close();
} else {
  const socket = connect(5001, host).resume();
  await once(socket, 'connect');
  const started = performance.now();
  for (let i = 0; i < megabytes; i++) {
    const chunk = Buffer.alloc(1e6, `PLAINTEXT ${i} `);
    hash.update(chunk);
    if (!socket.write(chunk)) await once(socket, 'drain');
  }
  await once(socket.end(), 'close');
  console.log(`sent ${megabytes * 1e6} ${hash.digest('hex')} in ${(performance.now() - started) / 1000}`);
}
