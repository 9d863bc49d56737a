import { checkArgument, checkOptions } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { CipherbayError } from '../errors.ts';
import { ByteBuffer } from './byte-buffer.ts';
import type { Sink, Source } from './chain.ts';

/** A source of these chunks. With none, it is the null source. */
export async function* memorySource(...chunks: readonly Uint8Array[]): Source {
  yield* chunks;
}

/** A sink that appends to `buffer`, and empties it when aborted. */
export function memorySink(buffer: ByteBuffer): Sink {
  checkArgument(buffer, 'buffer', ByteBuffer);
  return {
    write: async (chunk) => void buffer.append(chunk),
    close: async () => {},
    abort: async () => buffer.discard(),
  };
}

/** A sink that drops everything. */
export function nullSink(): Sink {
  return { write: async () => {}, close: async () => {}, abort: async () => {} };
}

export interface ReadAllOptions {
  /** 1 GiB by default. */
  readonly maxSize?: number;
}

/** Collects a whole source. */
export async function readAll(source: Source, options: ReadAllOptions = {}): Promise<Bytes> {
  checkArgument(source, 'source', 'iterable');
  checkOptions(options, { maxSize: 'number' });
  const { maxSize = 2 ** 30 } = options;
  const buffer = new ByteBuffer();
  try {
    for await (const chunk of source) {
      if (buffer.length + chunk.length > maxSize) {
        throw new CipherbayError('ERR_LIMIT', `the input is larger than the limit of ${maxSize} bytes`);
      }
      buffer.append(chunk);
    }
    return buffer.take();
  } finally {
    buffer.discard();
  }
}
