import { closeSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pump, type Source } from '@cipherbay/core/bio';
import { checkArgument } from '@cipherbay/core/internal';
import { descriptorSink, descriptorSource } from '@cipherbay/core/node';
import { attempt } from '@cipherbay/core/node/internal';
import { HELD_LIMIT } from '../cms/message.ts';
import type { Spool } from '../cms/stream/content.ts';
import { Cursor } from '../cms/stream/cursor.ts';

/** Both ends of a file that has lost its name before anything is written, so that even a crash leaves nothing. */
function openNameless(parent: string): [writing: number, reading: number] {
  const folder = mkdtempSync(join(parent, 'cipherbay-'));
  try {
    return [openSync(join(folder, 'spool'), 'wx', 0o600), openSync(join(folder, 'spool'), 'r')];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function* readBack(fd: number, name: string): Source {
  try {
    yield* descriptorSource(fd, { name });
  } finally {
    closeSync(fd);
  }
}

/**
 * Keeps content of over 8 MiB in a temporary file, which is gone once it has been read back.
 *
 * @example
 * await pump(writeMessage(registry, message, { spool: fileSpool() }), fileSink('backup.p7m'));
 */
export function fileSpool(folder = tmpdir()): Spool {
  checkArgument(folder, 'folder', 'string');
  const name = `a temporary file in ${folder}`;
  return async (source) => {
    const cursor = new Cursor(source);
    await cursor.fill(HELD_LIMIT + 1);
    if (cursor.ended) return { length: cursor.buffer.length, source: cursor.rest() };
    const [writing, reading] = attempt(`make ${name}`, () => openNameless(folder));
    try {
      return { length: await pump(cursor.rest(), descriptorSink(writing, { name })), source: readBack(reading, name) };
    } catch (error) {
      closeSync(reading);
      throw error;
    } finally {
      closeSync(writing);
    }
  };
}
