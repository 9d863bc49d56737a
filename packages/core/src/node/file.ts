import { closeSync, openSync } from 'node:fs';
import type { Sink, Source } from '../bio/chain.ts';
import { CipherbayError } from '../errors.ts';
import { descriptorSink, descriptorSource, type ReadOptions } from './descriptor.ts';
import { attempt } from './io-error.ts';
import { StagedFile, type WriteOptions } from './staged-file.ts';

/** Reads a file, which is opened at the first read. */
export async function* fileSource(path: string, options?: ReadOptions): Source {
  const fd = attempt(`open ${path}`, () => openSync(path, 'r'));
  try {
    yield* descriptorSource(fd, { ...options, name: path });
  } finally {
    closeSync(fd);
  }
}

/** Writes a file that replaces `path` atomically when the sink is closed. An abort leaves `path` as it was. */
export function fileSink(path: string, options?: WriteOptions): Sink {
  const file = new StagedFile(path, options);
  let sink: Sink | undefined = descriptorSink(file.fd, { name: path });
  function live(): Sink {
    if (!sink) throw new CipherbayError('ERR_INVALID_STATE', `the sink for ${path} has ended`);
    return sink;
  }
  return {
    write: async (chunk) => live().write(chunk),
    async close() {
      live();
      sink = undefined;
      file.commit();
    },
    async abort() {
      sink = undefined;
      file.discard();
    },
  };
}
