import { fstatSync, read, write } from 'node:fs';
import { checkArgument, checkOptions } from '../arguments.ts';
import type { Sink, Source } from '../bio/chain.ts';
import { checkBytes } from '../bytes/checks.ts';
import { checkInteger } from '../symmetric/checks.ts';
import { attempt, ioError, systemCode } from './io-error.ts';

export interface ReadOptions {
  /** The largest chunk, 256 KiB by default. */
  readonly chunkSize?: number;
  /** Saves an allocation per chunk, but each chunk is then valid only until the next is asked for. */
  readonly reuseChunks?: boolean;
}

export interface NameOptions {
  /** What to call it in messages. */
  readonly name?: string;
}

type Transfer = (done: (error: Error | null, count: number) => void) => void;

/** Runs one read or write. A descriptor that another program made non-blocking is polled until it is ready. */
function transfer(action: string, start: Transfer): Promise<number> {
  return new Promise((resolve, reject) => {
    const done = (error: Error | null, count: number): void => {
      if (!error) resolve(count);
      else if (systemCode(error) === 'EAGAIN') setTimeout(start, 1, done);
      else reject(ioError(action, error));
    };
    start(done);
  });
}

/** Reads an open descriptor to its end, and leaves it open. */
export async function* descriptorSource(fd: number, given: ReadOptions & NameOptions = {}): Source {
  checkOptions(given, { reuseChunks: 'boolean', name: 'string' });
  const { name = `descriptor ${fd}`, ...options } = given;
  const { chunkSize = 1 << 18, reuseChunks = false } = options;
  checkInteger(chunkSize, 'the chunk size', 1);
  const action = `read ${name}`;
  const buffers = [new Uint8Array(chunkSize), new Uint8Array(chunkSize)];
  async function next(): Promise<Uint8Array> {
    const buffer = buffers.reverse()[0]!;
    const count = await transfer(action, (done) => read(fd, buffer, 0, chunkSize, null, done));
    return reuseChunks ? buffer.subarray(0, count) : buffer.slice(0, count);
  }

  // A file is read one chunk ahead, beside the consumer's work. A pipe is not: that read might never return.
  const readsAhead = attempt(action, () => fstatSync(fd).isFile());
  let ahead: Promise<Uint8Array> | undefined;
  try {
    for (let chunk = await next(); chunk.length > 0; chunk = await (ahead ?? next())) {
      ahead = readsAhead ? next() : undefined;
      ahead?.catch(() => {});
      yield chunk;
    }
  } finally {
    await Promise.allSettled([ahead]);
  }
}

/** Writes to an open descriptor, and leaves it open. */
export function descriptorSink(fd: number, options: NameOptions = {}): Sink {
  checkArgument(fd, 'fd', 'number');
  checkOptions(options, { name: 'string' });
  const { name = `descriptor ${fd}` } = options;
  return {
    async write(chunk) {
      checkBytes(chunk, 'a chunk');
      for (let at = 0; at < chunk.length;) {
        at += await transfer(`write ${name}`, (done) => write(fd, chunk, at, chunk.length - at, null, done));
      }
    },
    close: async () => {},
    abort: async () => {},
  };
}
