import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { checkOptions } from '../arguments.ts';
import type { ReadAllOptions } from '../bio/memory.ts';
import type { Bytes } from '../bytes/data.ts';
import { CipherbayError } from '../errors.ts';
import { attempt, systemCode } from './io-error.ts';

/** Runs a synchronous read or write, waiting where another program has made the descriptor non-blocking. */
export function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Reads an open descriptor to its end. A regular file takes one allocation. */
export function readDescriptor(fd: number, name: string, { maxSize = 2 ** 30 }: ReadAllOptions = {}): Uint8Array {
  return attempt(`read ${name}`, () => {
    let bytes = new Uint8Array(0);
    let length = 0;
    for (let expected = fstatSync(fd).size; ; expected = length) {
      if (expected > maxSize)
        throw new CipherbayError('ERR_LIMIT', `${name} is larger than the limit of ${maxSize} bytes`);
      if (length === bytes.length) {
        const grown = new Uint8Array(Math.min(Math.max(expected, 2 * length, 4096), maxSize) + 1);
        grown.set(bytes);
        bytes.fill(0);
        bytes = grown;
      }
      const count = whenReady(() => readSync(fd, bytes, length, bytes.length - length, null));
      if (count === 0) return bytes.subarray(0, length);
      length += count;
    }
  });
}

/**
 * Reads a whole file, pipe or device, up to a limit, with errors that name it.
 *
 * @example
 * const token = readFileBytes(path, { maxSize: 65_536 });
 */
export function readFileBytes(path: string, options?: ReadAllOptions): Bytes {
  checkOptions(options, { maxSize: 'number' });
  const fd = attempt(`open ${path}`, () => openSync(path, 'r'));
  try {
    return readDescriptor(fd, path, options);
  } finally {
    closeSync(fd);
  }
}
