import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import tls from 'node:tls';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { mutations, survivesMutation } from '../../../test/support/mutate.ts';
import { scratchFolder } from '../../../test/support/system.ts';
import { peekServerName } from '../src/node/hook/peek-name.ts';
import { protocolsOf } from '../src/node/options/alpn.ts';
import { packWrites } from '../src/node/stream/pack-writes.ts';
import { ca, site } from './support/identities.ts';
import { echo, listen } from './support/sockets.ts';

it('writes are packed into as few records as will hold them, in order', () => {
  const length = fc.oneof(fc.nat(300), fc.nat(50_000), fc.constantFrom(16_383, 16_384, 32_768));
  fc.assert(
    fc.property(fc.array(length, { minLength: 1, maxLength: 6 }), (lengths) => {
      const chunks = lengths.map((size, place) => Buffer.alloc(size, 97 + place));
      const pieces = packWrites(
        chunks.map((chunk, place) => ({ chunk: place % 2 ? String(chunk) : chunk, encoding: 'latin1' })),
      );
      expect(Buffer.concat(pieces).equals(Buffer.concat(chunks))).toBe(true);
      expect(pieces.slice(0, -1).filter((piece) => piece.length % 16_384 !== 0)).toEqual([]);
    }),
  );
});

it('a damaged list of protocols is read or refused', async () => {
  expect(await survivesMutation(Buffer.from('\x02h2\x08http/1.1'), protocolsOf)).toBeGreaterThan(0);
});

it('a peek at a hello, whole or damaged and in any pieces, puts every byte back', async () => {
  const wire = new PassThrough();
  wire._write = (chunk, _, done) => (wire.emit('sent', chunk), done());
  const sent = once(wire, 'sent');
  const client = tls.connect({ socket: wire, servername: 'site.test' });
  const [hello] = await sent;
  client.destroy();
  const names = [];
  for (const bytes of [hello, ...mutations(hello, 100)]) {
    const transport = new PassThrough();
    let answered = false;
    peekServerName(transport, (name) => (answered = names.push(name) > 0));
    for (const part of [bytes.subarray(0, 7), bytes.subarray(7)]) await nextTurn(transport.write(part));
    if (answered) expect(transport.read().equals(bytes)).toBe(true);
    transport.destroy();
  }
  expect(names[0]).toBe('site.test');
  expect(names).toContain(undefined);
});

describe("the modules in a process of their own obey Node's", () => {
  const PROGRAM = `
    const registry = require('@cipherbay/core').createRegistry([require('@cipherbay/engine-hw/native').nativeEngine()]);
    const socket = require('@cipherbay/ssl/node').nodeModules(registry).tls.connect(process.env.PORT, '127.0.0.1');
    socket.on('error', ({ code }) => console.log(code));
    socket.on('secureConnect', () => (console.log(socket.authorized, socket.getProtocol()), socket.destroy()));`;

  async function run(flags, more) {
    const env = { ...process.env, PORT: await listen(tls.createServer(site.pem, echo)), ...more };
    const cwd = fileURLToPath(new URL('../../..', import.meta.url));
    return (await promisify(execFile)(process.execPath, [...flags, '-e', PROGRAM], { env, cwd })).stdout.trim();
  }

  it('NODE_TLS_REJECT_UNAUTHORIZED only where it is 0', async () => {
    expect(await run([], { NODE_TLS_REJECT_UNAUTHORIZED: '0' })).toBe('false TLSv1.3');
    expect(await run([], { NODE_TLS_REJECT_UNAUTHORIZED: 'false' })).toBe('UNABLE_TO_GET_ISSUER_CERT_LOCALLY');
  });

  it('extra anchors, versions and key log', async () => {
    const folder = scratchFolder();
    const [anchors, log] = [join(folder, 'ca.pem'), join(folder, 'key log')];
    writeFileSync(anchors, ca);
    const env = { NODE_EXTRA_CA_CERTS: anchors, NODE_OPTIONS: `--tls-keylog=${JSON.stringify(log)}` };
    expect(await run(['--tls-max-v1.2'], env)).toBe('true TLSv1.2');
    expect(readFileSync(log, 'utf8')).toMatch(/^CLIENT_RANDOM \w{64} \w{96}\n$/);
  });

  it("choice of OpenSSL's anchors", async () => {
    const SSL_CERT_FILE = join(scratchFolder(), 'ca.pem');
    writeFileSync(SSL_CERT_FILE, ca);
    expect(await run(['--use-openssl-ca'], { SSL_CERT_FILE })).toBe('true TLSv1.3');
    expect(await run(['--use-bundled-ca'], { SSL_CERT_FILE })).toBe('UNABLE_TO_GET_ISSUER_CERT_LOCALLY');
  });
});
