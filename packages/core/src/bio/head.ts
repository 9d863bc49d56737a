import { ByteBuffer } from './byte-buffer.ts';
import type { Source } from './chain.ts';

/** Splits off the first `length` bytes, or all that there are. */
export async function splitHead(source: Source, length: number): Promise<[head: Uint8Array, rest: Source]> {
  const chunks = source[Symbol.asyncIterator]();
  const held = new ByteBuffer();
  while (held.length < length) {
    const next = await chunks.next();
    if (next.done) break;
    held.append(next.value);
  }
  const head = held.take(Math.min(length, held.length));
  return [head, prepend(held.take(), { [Symbol.asyncIterator]: () => chunks })];
}

export async function* prepend(head: Uint8Array, rest: Source): Source {
  yield head;
  yield* rest;
}
