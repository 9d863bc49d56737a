import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { openProxyTunnel } from '@cipherbay/pki/node';
import { describe, expect, it, onTestFinished } from 'vitest';

const TARGET = { host: '::1', port: 443 };

/** A socket to a proxy that gives this answer and hangs up, or with none stays silent. */
async function proxySaying(answer) {
  const heard = [];
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .once('data', (chunk) => {
        heard.push(String(chunk));
        if (answer !== undefined) socket.end(answer);
      }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const socket = connect(server.address().port, '127.0.0.1');
  onTestFinished(() => void (socket.destroy(), server.close()));
  return { socket, heard };
}

describe('openProxyTunnel', () => {
  it("logs in, and leaves the target's first bytes in the socket", async () => {
    const { socket, heard } = await proxySaying('HTTP/1.1 200 OK\r\nVia: test\r\n\r\n220 greeting\r\n');
    await openProxyTunnel(socket, TARGET, { username: 'me', password: 'secret' });
    expect(heard).toEqual([
      `CONNECT [::1]:443 HTTP/1.1\r\nHost: [::1]:443\r\nProxy-Authorization: Basic ${btoa('me:secret')}\r\n\r\n`,
    ]);
    expect(await text(socket)).toBe('220 greeting\r\n');
  });

  it.each([
    ['a refusal', 'HTTP/1.1 407 Who?\r\n\r\n', { code: 'ERR_IO', cause: { status: 407 } }],
    ['another protocol', 'SSH-2.0\r\n\r\n', { code: 'ERR_IO' }],
    ['half an answer', 'HTTP/1.1 200 OK\r\n', { code: 'ERR_IO' }],
    ['an endless answer', 'x'.repeat(70_000), { code: 'ERR_LIMIT' }],
  ])('fails on %s', async (_, answer, error) => {
    await expect(openProxyTunnel((await proxySaying(answer)).socket, TARGET)).rejects.toMatchObject(error);
  });

  it('can be cancelled, and sends no line break that is in a host', async () => {
    const { socket } = await proxySaying(undefined);
    await expect(openProxyTunnel(socket, { host: 'a\r\nb', port: 1 })).rejects.toMatchObject({
      code: 'ERR_INVALID_ARGUMENT',
    });
    await expect(openProxyTunnel(socket, TARGET, { signal: AbortSignal.timeout(1) })).rejects.toMatchObject({
      code: 'ERR_ABORTED',
    });
  });
});
