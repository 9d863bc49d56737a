import { hash } from 'node:crypto';

/** node:crypto refuses 2 GiB or more in one call. */
export const MAX_INPUT = 2 ** 30;

export function inPieces(data: Uint8Array, consume: (piece: Uint8Array, at: number) => unknown): void {
  if (data.length <= MAX_INPUT) consume(data, 0);
  else for (let at = 0; at < data.length; at += MAX_INPUT) consume(data.subarray(at, at + MAX_INPUT), at);
}

/** A plain array over a Buffer's memory, or over a copy if it shares that memory with anything else. */
export function adopt(buffer: Buffer): Uint8Array {
  const memory = buffer.buffer;
  return buffer.length === memory.byteLength ? new Uint8Array(memory) : new Uint8Array(buffer);
}

/** Node takes longer to allocate a Buffer than to hash a short message, so short results come as Latin-1 strings. */
export function fromLatin1(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** Node's types know this encoding only as `binary`, an alias that it takes longer to look up. */
export const hashToLatin1 = (name: string, data: Uint8Array): string => hash(name, data, 'latin1' as 'binary');

const MAX_ON_HEAP = 64;
const standIns: Uint8Array[] = [];

/**
 * The same bytes, valid until the next call. V8 keeps short arrays on its heap, and must allocate to move one out
 * before a cipher can read it; copying it to one that is out already costs less. Not for secrets.
 */
export function offHeap(bytes: Uint8Array): Uint8Array {
  if (bytes.length > MAX_ON_HEAP) return bytes;
  const standIn = (standIns[bytes.length] ??= new Uint8Array(new ArrayBuffer(bytes.length)));
  standIn.set(bytes);
  return standIn;
}

/** Passes data of any size through a cipher that returns as many bytes as it is given. */
export function transform(cipher: { update(data: Uint8Array): Buffer }, data: Uint8Array): Uint8Array {
  if (data.length <= MAX_INPUT) return adopt(cipher.update(data));
  const output = new Uint8Array(data.length);
  inPieces(data, (piece, at) => output.set(cipher.update(piece), at));
  return output;
}
