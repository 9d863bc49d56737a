import { checkArgument, checkItems, checkOptions } from '../arguments.ts';
import { checkBytes } from '../bytes/checks.ts';

/** Bytes that are pulled, one chunk at a time. A Node Readable that has no encoding set is one as it stands. */
export type Source = AsyncIterable<Uint8Array>;

/** Where bytes are pushed. Await each call before the next: that wait is the back-pressure. */
export interface Sink {
  /** Once this resolves, the sink has no more use for `chunk`. */
  write(chunk: Uint8Array): Promise<void>;
  /** Ends the stream normally. */
  close(): Promise<void>;
  /** Ends the stream after a failure, and throws away what can be thrown away. */
  abort(reason: unknown): Promise<void>;
}

/** Both directions of a connection. */
export interface Channel {
  readonly source: Source;
  readonly sink: Sink;
}

/** A step that turns bytes into one chunk or several. A cipher context is one as it stands. */
export interface Filter {
  /** Shown in traces. */
  readonly name?: string;
  update(chunk: Uint8Array): Uint8Array | readonly Uint8Array[];
  final(): Uint8Array | readonly Uint8Array[];
}

export interface TraceEvent {
  /** The filter's name, or else its place in the chain. */
  readonly filter: string;
  readonly operation: 'update' | 'final';
  readonly bytesIn: number;
  readonly bytesOut: number;
}

export interface ChainOptions {
  readonly trace?: (event: TraceEvent) => void;
}

/** Filters joined into one, which returns no empty chunks. */
export interface Chain extends Filter {
  update(chunk: Uint8Array): Uint8Array[];
  final(): Uint8Array[];
}

/** Joins filters. Bytes pass through them in the order given. */
export function chain(filters: readonly Filter[], { trace }: ChainOptions = {}): Chain {
  checkItems(filters, 'filters', 'object');
  function step(filter: Filter, place: number, input: Uint8Array | undefined): Uint8Array[] {
    const chunks = [input ? filter.update(input) : filter.final()].flat().filter((chunk) => chunk.length > 0);
    trace?.({
      filter: filter.name ?? `filter ${place + 1}`,
      operation: input ? 'update' : 'final',
      bytesIn: input?.length ?? 0,
      bytesOut: chunks.reduce((sum, chunk) => sum + chunk.length, 0),
    });
    return chunks;
  }

  function pass(chunks: Uint8Array[], ending: boolean): Uint8Array[] {
    for (const [place, filter] of filters.entries()) {
      chunks = chunks.flatMap((chunk) => step(filter, place, chunk));
      if (ending) chunks = chunks.concat(step(filter, place, undefined));
    }
    return chunks;
  }

  return {
    update: (chunk) => pass(checkBytes(chunk, 'a chunk').length > 0 ? [chunk] : [], false),
    final: () => pass([], true),
  };
}

/** A source that reads `source` through filters. */
export async function* readThrough(source: Source, filters: readonly Filter[], options?: ChainOptions): Source {
  checkArgument(source, 'source', 'iterable');
  checkOptions(options, { trace: 'function' });
  const joined = chain(filters, options);
  for await (const chunk of source) yield* joined.update(chunk);
  yield* joined.final();
}

/** A sink that writes to `sink` through filters. If a filter fails, `sink` is aborted. */
export function writeThrough(sink: Sink, filters: readonly Filter[], options?: ChainOptions): Sink {
  checkArgument(sink, 'sink', 'object');
  checkOptions(options, { trace: 'function' });
  const joined = chain(filters, options);
  async function send(produce: () => Uint8Array[]): Promise<void> {
    try {
      for (const chunk of produce()) await sink.write(chunk);
    } catch (error) {
      await sink.abort(error);
      throw error;
    }
  }
  return {
    write: (chunk) => send(() => joined.update(chunk)),
    close: () => send(() => joined.final()).then(() => sink.close()),
    abort: (reason) => sink.abort(reason),
  };
}

/**
 * Copies a source to a sink and closes the sink, or aborts it if anything fails. Returns the number of bytes.
 *
 * @example
 * await pump(readThrough(fileSource('in'), [encryptor, base64Encoder()]), fileSink('out'));
 */
export async function pump(source: Source, sink: Sink): Promise<number> {
  checkArgument(source, 'source', 'iterable');
  checkArgument(sink, 'sink', 'object');
  let total = 0;
  try {
    for await (const chunk of source) {
      total += chunk.length;
      await sink.write(chunk);
    }
    await sink.close();
  } catch (error) {
    await sink.abort(error);
    throw error;
  }
  return total;
}
