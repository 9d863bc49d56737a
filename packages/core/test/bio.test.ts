import { execFileSync } from 'node:child_process';
import { createCipheriv, createHash } from 'node:crypto';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setImmediate as turn } from 'node:timers/promises';
import { createRegistry } from '@cipherbay/core';
import * as bio from '@cipherbay/core/bio';
import * as node from '@cipherbay/core/node';
import { jsEngine } from '@cipherbay/engine-js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../../test/support/system.ts';

const registry = createRegistry([jsEngine()]);
const bytes = (text) => new TextEncoder().encode(text);
const textOf = async (source) => Buffer.from(await bio.readAll(source)).toString();
const chunkLists = fc.array(fc.uint8Array({ maxLength: 100 }), { maxLength: 8 });

async function chunksOf(source) {
  const chunks = [];
  for await (const chunk of source) chunks.push(Buffer.from(chunk).toString());
  return chunks;
}

describe('ByteBuffer', () => {
  it('zeroes bytes that were taken, and storage that it outgrew', () => {
    const queue = new bio.ByteBuffer().append(bytes('secret'));
    const first = queue.view();
    expect(queue.take(3)).toEqual(bytes('sec'));
    expect(first).toEqual(bytes('\0\0\0ret'));
    queue.append(new Uint8Array(1000));
    expect(first).toEqual(new Uint8Array(6));
    expect(queue.take(3)).toEqual(bytes('ret'));
  });

  it('refuses to give more than it holds', () => {
    expect(() => new bio.ByteBuffer().take(1)).toThrow(/cannot remove 1 bytes/);
  });
});

describe('filters', () => {
  it('digest, encrypt and encode as node:crypto does, for any chunking', async () => {
    const [key, iv] = [new Uint8Array(16).fill(1), new Uint8Array(16).fill(2)];
    const property = fc.asyncProperty(chunkLists, async (chunks) => {
      const digest = registry.digest('sha256').create();
      const filters = [
        bio.digestFilter(digest),
        bio.cipherFilter(registry.cipher('aes-128-cbc').createEncryptor(key, iv)),
        bio.base64Encoder(0),
      ];
      const peer = createCipheriv('aes-128-cbc', key, iv);
      const expected = Buffer.concat([peer.update(Buffer.concat(chunks)), peer.final()]).toString('base64');
      expect(await textOf(bio.readThrough(bio.memorySource(...chunks), filters))).toBe(expected);
      expect(Buffer.from(digest.final())).toEqual(createHash('sha256').update(Buffer.concat(chunks)).digest());
    });
    await fc.assert(property);
  });

  it('decode base64 that arrives in any pieces', async () => {
    const property = fc.asyncProperty(
      fc.uint8Array({ maxLength: 200 }),
      fc.integer({ min: 1, max: 9 }),
      async (data, size) => {
        const source = bio.memorySource(bytes(Buffer.from(data).toString('base64').replaceAll(/.{10}/g, '$&\r\n')));
        expect(await bio.readAll(bio.readThrough(source, [bio.bufferFilter(size), bio.base64Decoder()]))).toEqual(data);
      },
    );
    await fc.assert(property);
  });

  it('regroup into lines, up to a limit', async () => {
    const source = () => bio.memorySource(bytes('on'), bytes('e\ntwo\n\nthr'), bytes('ee'));
    expect(await chunksOf(bio.readThrough(source(), [bio.lineFilter()]))).toEqual(['one\n', 'two\n', '\n', 'three']);
    await expect(chunksOf(bio.readThrough(source(), [bio.lineFilter(4)]))).rejects.toMatchObject({ code: 'ERR_LIMIT' });
  });

  it('report each step to a trace', async () => {
    const events = [];
    const sink = bio.writeThrough(bio.nullSink(), [bio.base64Encoder()], { trace: (event) => events.push(event) });
    await bio.pump(bio.memorySource(bytes('abc')), sink);
    expect(events).toEqual([
      { filter: 'base64', operation: 'update', bytesIn: 3, bytesOut: 0 },
      { filter: 'base64', operation: 'final', bytesIn: 0, bytesOut: 5 },
    ]);
  });
});

describe('back-pressure', () => {
  function counted() {
    const state = { pulled: 0 };
    state.source = (async function* () {
      for (; state.pulled < 1000; state.pulled++) yield new Uint8Array(48_000);
    })();
    return state;
  }

  it.each([
    ['a pair', (source) => void bio.pump(source, bio.channelPair()[0].sink)],
    ['a Node stream', (source) => node.toReadable(source).pipe(node.toTransform([bio.base64Encoder()]))],
    [
      'a web stream',
      (source) => bio.toReadableStream(source).pipeThrough(bio.toTransformStream([bio.base64Encoder()])),
    ],
  ])('stops the source when nobody reads %s', async (_, connect) => {
    const state = counted();
    connect(state.source);
    for (let i = 0; i < 20; i++) await turn();
    expect(state.pulled).toBeLessThan(8);
  });
});

describe('adapters', () => {
  it('carry data through Node streams', async () => {
    const collected = new bio.ByteBuffer();
    await pipeline(
      Readable.from([Buffer.from('aGVsbG8=')]),
      node.toTransform([bio.base64Decoder()]),
      node.toWritable(bio.memorySink(collected)),
    );
    expect(collected.take()).toEqual(bytes('hello'));
    const [near, far] = bio.channelPair().map(node.toDuplex);
    near.end('ping');
    expect(String(await buffer(far.end()))).toBe('ping');
  });

  it('carry data through web streams', async () => {
    const { readable, writable } = bio.toTransformStream([bio.base64Decoder()]);
    const [text] = await Promise.all([
      textOf(bio.fromReadableStream(readable)),
      bio.pump(bio.memorySource(bytes('aGVsbG8=')), bio.fromWritableStream(writable)),
    ]);
    expect(text).toBe('hello');
  });

  it("pass on a filter's error", async () => {
    const bad = () => bio.memorySource(bytes('a*'));
    const malformed = { code: 'ERR_MALFORMED' };
    await expect(
      pipeline(bad(), node.toTransform([bio.base64Decoder()]), node.toWritable(bio.nullSink())),
    ).rejects.toMatchObject(malformed);
    const web = bio.toReadableStream(bad()).pipeThrough(bio.toTransformStream([bio.base64Decoder()]));
    await expect(web.pipeTo(bio.toWritableStream(bio.nullSink()))).rejects.toMatchObject(malformed);
  });
});

describe('sockets', () => {
  it('connect, accept and half-close', async () => {
    const acceptor = await node.acceptSockets({ host: '127.0.0.1', port: 0 });
    const address = { host: '127.0.0.1', port: acceptor.port };
    const client = await node.connectSocket(address);
    await bio.pump(bio.memorySource(bytes('hello')), client.sink);
    for await (const peer of acceptor) {
      await bio.pump(bio.readThrough(peer.source, [bio.base64Encoder()]), peer.sink);
      break;
    }
    expect(await textOf(client.source)).toBe('aGVsbG8=\n');
    await expect(node.connectSocket(address)).rejects.toThrow(/connect to 127.0.0.1.*refused/i);
  });
});

describe('a source of strings', () => {
  it.each([
    ['readAll', (source) => bio.readAll(source)],
    ['a filter', (source) => chunksOf(bio.readThrough(source, [bio.base64Decoder()]))],
    ['a Node stream', (source) => bio.pump(source, node.fromWritable(new PassThrough()))],
    ['a file', (source) => bio.pump(source, node.fileSink(join(scratchFolder(), 'out')))],
  ])('is refused by %s', async (_name, consume) => {
    await expect(consume(Readable.from(['text']))).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  });
});

describe('files', () => {
  it('may have the name of a property of every object', async () => {
    const folder = scratchFolder();
    const script = `import('${new URL('../dist/node/index.js', import.meta.url)}').then((node) => node.fileSink('constructor').close())`;
    execFileSync(process.execPath, ['-e', script], { cwd: folder });
    expect(readdirSync(folder)).toEqual(['constructor']);
  });

  it('are not replaced by a sink that is closed after a write failed', async () => {
    const file = join(scratchFolder(), 'kept');
    writeFileSync(file, 'old');
    const sink = node.fileSink(file);
    await sink.write(bytes('half'));
    await expect(sink.write('text')).rejects.toThrow(/Uint8Array/);
    await expect(sink.close()).rejects.toThrow(/Uint8Array/);
    expect([readdirSync(dirname(file)), readFileSync(file, 'utf8')]).toEqual([['kept'], 'old']);
  });

  it('stay open until a write in progress has ended, since the descriptor could be given to another', async () => {
    const sink = node.fileSink(join(scratchFolder(), 'out'));
    const ended = [];
    await Promise.all([
      sink.write(new Uint8Array(1 << 20)).then(() => ended.push('write')),
      sink.abort(new Error('enough')).then(() => ended.push('abort')),
    ]);
    expect(ended).toEqual(['write', 'abort']);
  });

  it('are not read as empty in chunks of no bytes, nor written under an option that means nothing', async () => {
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, 'hello');
    await expect(textOf(node.fileSource(file, { chunkSize: 0 }))).rejects.toThrow(/chunk size/);
    expect(() => node.fileSink(file, { mode: 0o600 })).toThrow(/unknown file option "mode"/);
  });

  it('are replaced through a link, with their mode kept, even while being read', async () => {
    const folder = scratchFolder();
    const [file, link] = [join(folder, 'file'), join(folder, 'link')];
    writeFileSync(file, 'hello');
    chmodSync(file, 0o640);
    symlinkSync('file', link);
    await bio.pump(
      bio.readThrough(node.fileSource(link, { chunkSize: 2 }), [bio.base64Encoder()]),
      node.fileSink(link),
    );
    expect(readFileSync(file, 'utf8')).toBe('aGVsbG8=\n');
    expect([statSync(file).mode & 0o777, lstatSync(link).isSymbolicLink()]).toEqual([0o640, true]);
  });

  it('are left as they were when the chain fails', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'kept'), 'old');
    const sink = bio.writeThrough(node.fileSink(join(folder, 'kept')), [bio.base64Decoder()]);
    await expect(bio.pump(bio.memorySource(bytes('aGVs'), bytes('*')), sink)).rejects.toThrow(/base64/);
    expect([readdirSync(folder), readFileSync(join(folder, 'kept'), 'utf8')]).toEqual([['kept'], 'old']);
  });
});
