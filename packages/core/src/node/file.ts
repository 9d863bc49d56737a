import { closeSync, openSync } from 'node:fs';
import { checkOptions } from '../arguments.ts';
import type { Sink, Source } from '../bio/chain.ts';
import { CipherbayError } from '../errors.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import { descriptorSink, descriptorSource, type ReadOptions } from './descriptor.ts';
import { attempt } from './io-error.ts';
import { StagedFile, type WriteOptions } from './staged-file.ts';

/** Reads a file, which is opened at the first read. */
export async function* fileSource(path: string, options?: ReadOptions): Source {
  checkOptions(options, { reuseChunks: 'boolean' });
  const fd = attempt(`open ${path}`, () => openSync(path, 'r'));
  try {
    yield* descriptorSource(fd, { ...options, name: path });
  } finally {
    closeSync(fd);
  }
}

const WRITE_OPTIONS: OptionNames<WriteOptions> = { secret: 'boolean' };

/** Writes a file that replaces `path` atomically when the sink is closed. An abort or a failed write leaves `path` as it was. */
export function fileSink(path: string, options: WriteOptions = {}): Sink {
  checkOptions(options);
  checkOptionNames('file', options, WRITE_OPTIONS);
  const file = new StagedFile(path, options);
  let sink: Sink | undefined = descriptorSink(file.fd, { name: path });
  // The descriptor stays open until this settles: once closed, its number may come to stand for another file.
  let written = Promise.resolve();
  function live(): Sink {
    if (!sink) throw new CipherbayError('ERR_INVALID_STATE', `the sink for ${path} has ended`);
    return sink;
  }
  return {
    async write(chunk) {
      const open = live();
      await (written = written.then(() => open.write(chunk)));
    },
    async close() {
      live();
      sink = undefined;
      try {
        await written;
        file.commit();
      } finally {
        file.discard();
      }
    },
    async abort() {
      sink = undefined;
      await written.catch(() => {});
      file.discard();
    },
  };
}
