import http from 'node:http';
import net from 'node:net';
import { listen } from './sockets.ts';

/** A CONNECT proxy to ports of loopback. It keeps each request's target and login. */
export async function startProxy(status = 200) {
  const requests = [];
  const server = http.createServer().on('connect', ({ url, headers }, near) => {
    requests.push([url, headers['proxy-authorization']]);
    near.on('error', () => {}).write(`HTTP/1.1 ${status} Said\r\n\r\n`);
    if (status !== 200) return;
    const far = net.connect(Number(url.split(':').at(-1)), '127.0.0.1').on('error', () => {});
    near
      .on('close', () => far.destroy())
      .pipe(far)
      .pipe(near);
  });
  return { port: await listen(server), requests };
}
