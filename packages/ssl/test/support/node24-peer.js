// node24-peer.js [PORT]: node:tls with the hybrid group alone. It is an echo server, or with a port a client.
import { readFileSync } from 'node:fs';
import tls from 'node:tls';

const ecdhCurve = 'X25519MLKEM768';
const port = Number(process.argv[2]);

if (port) {
  tls.connect({ host: '127.0.0.1', port, ca: readFileSync('ca.pem'), ecdhCurve }).pipe(process.stdout);
} else {
  const options = { key: readFileSync('site.key'), cert: readFileSync('site.crt'), ecdhCurve };
  const server = tls.createServer(options, (socket) => socket.pipe(socket));
  server.listen(0, '127.0.0.1', () => console.log(`port ${server.address().port}.`));
}
