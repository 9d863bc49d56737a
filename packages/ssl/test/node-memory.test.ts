import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import { Duplex } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import tls from 'node:tls';
import { createRegistry } from '@cipherbay/core';
import { libcryptoEngine } from '@cipherbay/engine-hw/libcrypto';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { connect, createServer } from '@cipherbay/ssl/node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ca, site } from './support/identities.ts';
import { listen, to } from './support/sockets.ts';

const registry = createRegistry([libcryptoEngine(), nativeEngine()]);
const SIZES = [1, 1000, 16_384, 70_000, 300_000];

/** Writes each size several times, and waits for each echo. */
async function echoEach(socket) {
  for (const size of [...SIZES, ...SIZES]) {
    socket.write(randomBytes(size));
    for (let left = size; left > 0;) {
      const chunk = socket.read();
      if (chunk) left -= chunk.length;
      else await once(socket, 'readable');
    }
  }
}

async function wireToEcho() {
  const wire = net.connect(
    to(await listen(tls.createServer(site.pem, (socket) => socket.pipe(socket).on('error', () => {})))),
  );
  onTestFinished(() => void wire.destroy());
  return wire;
}

describe("a socket's memory", () => {
  it('holds short writes of any encodings in one record, and nothing besides', async () => {
    const port = await listen(
      createServer(registry, site.pem, (socket) => {
        socket.cork();
        for (const write of [['é€'], ['e9zz', 'hex'], ['QQ==\n\n\n\n', 'base64'], [Uint8Array.of(0)], ['é', 'utf16le']])
          socket.write(...write);
        socket.end();
      }),
    );
    const [chunk] = await once(connect(registry, { ...to(port), ca }), 'data');
    expect(chunk.toString('hex')).toBe('c3a9e282ace94100e900');
  });

  it.each([
    [
      'a stream',
      (wire, keep) => {
        const stream = new Duplex({ read() {}, write: (part, _, done) => wire.write(keep(part), done) });
        wire.on('data', (part) => stream.push(part));
        return stream;
      },
    ],
    [
      'a socket whose write is watched',
      (wire, keep) =>
        Object.assign(wire, { write: (part, done) => net.Socket.prototype.write.call(wire, keep(part), done) }),
    ],
  ])('stays as it was for %s that keeps what it is given', async (_, wrap) => {
    const kept = [];
    const keep = (part) => (kept.push([part, Buffer.from(part)]), part);
    const socket = connect(registry, { ...to(1), ca, socket: wrap(await wireToEcho(), keep) });
    await echoEach(socket);
    socket.destroy();
    expect(kept.length).toBeGreaterThan(10);
    expect(kept.filter(([part, copy]) => !copy.equals(part))).toHaveLength(0);
  });

  it('is not taken from a write that waits, or from data that the reader holds', async () => {
    const bodies = Array.from({ length: 4 }, (_, n) => randomBytes(n === 0 ? 12_000_000 : 1_500_000));
    const port = await listen(
      createServer(registry, site.pem, (socket) => socket.once('data', ([n]) => socket.end(bodies[n]))),
    );
    const ask = (n) => {
      const socket = connect(registry, { ...to(port), ca });
      socket.write(Uint8Array.of(n));
      return socket;
    };
    const stalled = ask(0);
    await once(stalled, 'readable');
    const others = await Promise.all([1, 2, 3].map((n) => buffer(ask(n))));
    const all = [await buffer(stalled), ...others];
    expect(all.map((body, n) => body.equals(bodies[n]))).toEqual([true, true, true, true]);
  });

  it("shows a reader nothing but the record's own plaintext", async () => {
    const port = await listen(createServer(registry, site.pem, (socket) => socket.end('hello')));
    const [chunk] = await once(connect(registry, { ...to(port), ca }), 'data');
    expect(Buffer.from(chunk.buffer).toString()).toBe('hello\x17');
  });
});
