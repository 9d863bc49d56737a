import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { writeParts } from '../src/node/write-parts.ts';
import { listen } from './support/sockets.ts';

const records = (count) => Array.from({ length: count }, () => [5, 16_385, 16].map((n) => randomBytes(n))).flat();
const written = (transport, parts) => new Promise((resolve) => writeParts(transport, parts, resolve));

describe('writing the parts of records', () => {
  it('keeps apart the bytes of sockets whose readers are slow', async () => {
    const server = createServer({ pauseOnConnect: true });
    const port = await listen(server);
    const pairs = [];
    while (pairs.length < 2) {
      const near = connect(port, '127.0.0.1');
      const [[far]] = await Promise.all([once(server, 'connection'), once(near, 'connect')]);
      pairs.push({ near, far, sent: [] });
    }
    for (let round = 0; round < 2000 && pairs.some(({ near }) => near.writableLength < 1 << 19); round++) {
      for (const { near, sent } of pairs) {
        sent.push(records([4, 3, 4, 1, 4, 6][round % 6]));
        void written(near, sent.at(-1));
      }
      await new Promise(setImmediate);
    }
    for (const { near, far, sent } of pairs) {
      expect(near.writableLength).toBeGreaterThan(0);
      near.end();
      expect((await buffer(far)).equals(Buffer.concat(sent.flat()))).toBe(true);
    }
  });

  it('does not reuse what a transport may still hold after it calls back', async () => {
    const transport = new PassThrough({ highWaterMark: 1 << 20 });
    const sent = [records(4), records(4)];
    for (const parts of sent) await written(transport, parts);
    expect((await buffer(transport.end())).equals(Buffer.concat(sent.flat()))).toBe(true);
  });
});
