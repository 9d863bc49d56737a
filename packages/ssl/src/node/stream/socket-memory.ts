// Memory for a socket's records. Fresh memory costs more than the encryption, so what the kernel has taken is used again.

import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { FRESH_MEMORY, type RecordMemory } from '../../record/record.ts';
import { MAX_BLOCK } from '../../record/record-output.ts';

/** The steps are small enough that a peer who does not read pins little more than it was sent. */
const SIZES = [4096, 20_480, 73_728, MAX_BLOCK];
/** Of each size. Many writes may be waiting at once on a busy server. */
const MAX_SPARE = 64;
/** The spare blocks are dropped this many milliseconds after they have become many. */
const KEEP = 10_000;
const FEW = 4;

const spare = new Map<number, ArrayBufferLike[]>(SIZES.map((size) => [size, []]));
let sweeper: NodeJS.Timeout | undefined;

const isNode = !('bun' in process.versions || 'deno' in process.versions);
// oxlint-disable-next-line typescript/unbound-method
const { write, _write, _writev } = Socket.prototype;

/** Whether a transport is sure to be done with a chunk when it calls back. Any other may keep what it is given. */
export const letsGo = (transport: Duplex): boolean =>
  isNode && transport.write === write && transport._write === _write && transport._writev === _writev;

const uncleared = (length: number): ArrayBufferLike => Buffer.allocUnsafeSlow(length).buffer;

function lend(length: number): Uint8Array {
  const size = SIZES.find((each) => each >= length) ?? length;
  return new Uint8Array(spare.get(size)?.pop() ?? uncleared(size));
}

/** Takes back the blocks that hold some records, which nobody may read any more. */
export function recycle(parts: readonly Uint8Array[]): void {
  for (const { buffer } of parts) {
    const blocks = spare.get(buffer.byteLength);
    if (blocks && blocks.length < MAX_SPARE && blocks.push(buffer) > FEW) sweeper ??= setTimeout(sweep, KEEP).unref();
  }
}

function sweep(): void {
  sweeper = undefined;
  for (const blocks of spare.values()) blocks.splice(FEW);
}

export function memoryFor(transport: Duplex): RecordMemory {
  return {
    forRecords: (length) => (letsGo(transport) ? lend(length) : FRESH_MEMORY.forRecords(length)),
    forPlaintext,
  };
}

/** The application keeps this, so it is never shared and never comes back. Opening a record writes every byte. */
const forPlaintext = (length: number): Uint8Array =>
  isNode ? new Uint8Array(uncleared(length)) : FRESH_MEMORY.forPlaintext(length);
