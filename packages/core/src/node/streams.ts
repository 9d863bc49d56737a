import { Duplex, Readable, Transform, Writable } from 'node:stream';
import { checkArgument, checkOptions } from '../arguments.ts';
import { chain, type ChainOptions, type Channel, type Filter, type Sink, type Source } from '../bio/chain.ts';
import { copyBytes } from '../bytes/bytes.ts';
import type { NameOptions } from './descriptor.ts';
import { ioError } from './io-error.ts';

type Done = (error?: Error | null) => void;

export function fromWritable(stream: Writable, options: NameOptions = {}): Sink {
  checkArgument(stream, 'stream', 'object');
  checkOptions(options, { name: 'string' });
  const { name = 'the stream' } = options;
  // Failures reach the caller through the callbacks. Without a listener, Node would also throw them.
  stream.on('error', () => {});
  const settled = (start: (done: Done) => void): Promise<void> =>
    new Promise((resolve, reject) =>
      start((error) => (error ? reject(ioError(`write to ${name}`, error)) : resolve())),
    );
  return {
    // A Node stream may keep a chunk after its callback has run.
    write: (chunk) => settled((done) => stream.write(copyBytes(chunk), done)),
    close: () => (stream.writableFinished ? Promise.resolve() : settled((done) => stream.end(done))),
    abort: async () => void stream.destroy(),
  };
}

/** A channel on a socket or any other Duplex. The two directions end separately. */
export function fromDuplex(stream: Duplex, options: NameOptions = {}): Channel {
  checkArgument(stream, 'stream', 'object');
  checkOptions(options, { name: 'string' });
  const { name = 'the stream' } = options;
  async function* read(): Source {
    try {
      yield* stream.iterator({ destroyOnReturn: false }) as Source;
    } catch (error) {
      throw ioError(`read from ${name}`, error);
    }
  }
  return { source: read(), sink: fromWritable(stream, { name }) };
}

export function toReadable(source: Source): Readable {
  checkArgument(source, 'source', 'iterable');
  return Readable.from(source, { objectMode: false });
}

export function toWritable(sink: Sink): Writable {
  checkArgument(sink, 'sink', 'object');
  const report = (work: Promise<void>, done: Done): void => void work.then(() => done(), done);
  return new Writable({
    write: (chunk: Uint8Array, _encoding, done) => report(sink.write(chunk), done),
    final: (done) => report(sink.close(), done),
    destroy(error, done) {
      if (this.writableFinished) done(error);
      else report(sink.abort(error), () => done(error));
    },
  });
}

export function toDuplex(channel: Channel): Duplex {
  checkArgument(channel, 'channel', 'object');
  const { source, sink } = channel;
  return Duplex.from({ readable: toReadable(source), writable: toWritable(sink) });
}

/**
 * @example
 * await pipeline(createReadStream('in'), toTransform([encryptor, base64Encoder()]), process.stdout);
 */
export function toTransform(filters: readonly Filter[], options?: ChainOptions): Transform {
  checkArgument(filters, 'filters', 'array');
  checkOptions(options, { trace: 'function' });
  const joined = chain(filters, options);
  function emit(stream: Transform, produce: () => Uint8Array[], done: Done): void {
    try {
      for (const chunk of produce()) stream.push(chunk);
    } catch (error) {
      return done(error as Error);
    }
    done();
  }
  return new Transform({
    transform(chunk: Uint8Array, _encoding, done) {
      emit(this, () => joined.update(chunk), done);
    },
    flush(done) {
      emit(this, () => joined.final(), done);
    },
  });
}
