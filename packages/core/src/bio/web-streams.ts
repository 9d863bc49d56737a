import { checkArgument, checkOptions } from '../arguments.ts';
import { copyBytes } from '../bytes/bytes.ts';
import { chain, type ChainOptions, type Filter, type Sink, type Source } from './chain.ts';

/** Reads a web stream, also in browsers whose streams are not async iterables. */
export async function* fromReadableStream(stream: ReadableStream<Uint8Array>): Source {
  checkArgument(stream, 'stream', 'object');
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}

export function fromWritableStream(stream: WritableStream<Uint8Array>): Sink {
  checkArgument(stream, 'stream', 'object');
  const writer = stream.getWriter();
  return {
    // A web stream may keep a chunk after its write has resolved.
    write: (chunk) => writer.write(copyBytes(chunk)),
    close: () => writer.close(),
    abort: (reason) => writer.abort(reason),
  };
}

export function toReadableStream(source: Source): ReadableStream<Uint8Array> {
  checkArgument(source, 'source', 'source');
  const chunks = source[Symbol.asyncIterator]();
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const next = await chunks.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      async cancel() {
        await chunks.return?.();
      },
    },
    { highWaterMark: 0 },
  );
}

export function toWritableStream(sink: Sink): WritableStream<Uint8Array> {
  checkArgument(sink, 'sink', 'object');
  return new WritableStream<Uint8Array>({
    write: (chunk) => sink.write(chunk),
    close: () => sink.close(),
    abort: (reason) => sink.abort(reason),
  });
}

/**
 * @example
 * response.body.pipeThrough(toTransformStream([base64Decoder(), decryptor]));
 */
export function toTransformStream(
  filters: readonly Filter[],
  options?: ChainOptions,
): TransformStream<Uint8Array, Uint8Array> {
  checkArgument(filters, 'filters', 'array');
  checkOptions(options, { trace: 'function' });
  const joined = chain(filters, options);
  return new TransformStream<Uint8Array, Uint8Array>({
    transform: (input, controller) => joined.update(input).forEach((chunk) => controller.enqueue(chunk)),
    flush: (controller) => joined.final().forEach((chunk) => controller.enqueue(chunk)),
  });
}
