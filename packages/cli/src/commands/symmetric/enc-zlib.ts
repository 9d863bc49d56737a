import { pipeline, Readable, type Transform } from 'node:stream';
import { createDeflate, createInflate } from 'node:zlib';
import { CipherbayError } from '@cipherbay/core';
import type { Source } from '@cipherbay/core/bio';
import { messageOf } from '@cipherbay/core/internal';

async function* through(source: Source, zlib: Transform): Source {
  try {
    // A failure of either stream destroys the last one, and so reaches whoever reads it.
    yield* pipeline(Readable.from(source), zlib, () => {}) as Source;
  } catch (cause) {
    throw cause instanceof CipherbayError
      ? cause
      : new CipherbayError('ERR_MALFORMED', `zlib: ${messageOf(cause)}`, { cause });
  }
}

export const compress = (source: Source): Source => through(source, createDeflate());
export const decompress = (source: Source): Source => through(source, createInflate());
