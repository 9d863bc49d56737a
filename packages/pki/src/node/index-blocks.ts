// An index in runs of lines. A change to the file touches one run or two, so only those are checked and tabled again.

import { CipherbayError } from '@cipherbay/core';
import { toUtf8 } from '@cipherbay/core/internal/encoding';
import { CaIndex, serialKeyOf } from '../ca/ca-index.ts';
import type { IndexEntry } from '../ca/index-entry.ts';
import { hexInteger } from '../text/characters.ts';

const LINES = 256;

export interface Block {
  readonly bytes: Uint8Array;
  /** Of its serial numbers, in order. */
  readonly hashes: Int32Array;
  readonly revoked: number;
}

/** FNV-1a. A match is only a candidate. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  return hash;
}

function includes(sorted: Int32Array, value: number): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === value;
}

function endOfBlock(file: Buffer, start: number): number {
  let end = start;
  for (let lines = 0; lines < LINES && end < file.length; lines++) end = file.indexOf(10, end) + 1 || file.length;
  return end;
}

/** Cuts a file into blocks, and keeps each of `earlier` that is still in its place. Its last may have grown. */
export function* blocksOf(contents: Uint8Array, source: string, earlier: readonly Block[] = []): Generator<Block> {
  const text: Uint8Array = toUtf8(contents);
  const { buffer, byteOffset, length } = text;
  const file = Buffer.from(buffer, byteOffset, length);
  for (let [start, number] = [0, 0]; start < length; number++) {
    let block = number < earlier.length - 1 ? earlier[number] : undefined;
    if (!block || !file.subarray(start, start + block.bytes.length).equals(block.bytes)) {
      const bytes = new Uint8Array(file.subarray(start, endOfBlock(file, start)));
      const part = new CaIndex(bytes, { source, linesBefore: number * LINES });
      block = { bytes, hashes: Int32Array.from(part.serialKeys(), hashOf).sort(), revoked: part.countRevoked() };
    }
    start += block.bytes.length;
    yield block;
  }
}

export function findIn(blocks: readonly Block[], source: string, serialNumber: bigint): IndexEntry | undefined {
  const serial = hexInteger(serialNumber);
  const hash = hashOf(serialKeyOf(serial));
  let found: IndexEntry | undefined;
  for (let number = 0; number < blocks.length; number++) {
    const { bytes, hashes } = blocks[number]!;
    if (!includes(hashes, hash)) continue;
    const entry = new CaIndex(bytes, { source, linesBefore: number * LINES }).find(serialNumber);
    if (entry && found)
      throw new CipherbayError('ERR_MALFORMED', `${source} is damaged: serial number ${serial} is on two lines`);
    found ??= entry;
  }
  return found;
}
