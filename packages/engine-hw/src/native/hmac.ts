import { createHmac } from 'node:crypto';
import type { KeyedMacImplementation, MacState } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { fromLatin1, hashToLatin1, inPieces } from './buffers.ts';

const BLOCK_SIZES: Partial<Record<string, number>> = { sha1: 64, sha256: 64, sha384: 128, sha512: 128 };
const MAX_SHORT_MESSAGE = 512;

let scratch: Uint8Array | undefined;
/** Views of the start of `scratch`, by length. */
const views: Uint8Array[] = [];

/** RFC 2104 for a key of at most one block. Two one-shot hashes cost less than making one of Node's HMAC objects. */
function shortHmac(name: string, blockSize: number, key: Uint8Array, data: Uint8Array): Uint8Array {
  const input = (scratch ??= new Uint8Array(128 + MAX_SHORT_MESSAGE));
  const hashWith = (length: number): string => hashToLatin1(name, (views[length] ??= input.subarray(0, length)));
  input.fill(0x36, key.length, blockSize).set(data, blockSize);
  for (let i = 0; i < key.length; i++) input[i] = key[i]! ^ 0x36;
  const inner = hashWith(blockSize + data.length);
  for (let i = 0; i < blockSize; i++) input[i]! ^= 0x36 ^ 0x5c;
  for (let i = 0; i < inner.length; i++) input[blockSize + i] = inner.charCodeAt(i);
  const tag = hashWith(blockSize + inner.length);
  wipe(input);
  return fromLatin1(tag);
}

export class HmacKey implements KeyedMacImplementation {
  readonly #name: string;
  readonly #key: Uint8Array;

  constructor(name: string, key: Uint8Array) {
    this.#name = name;
    this.#key = copyBytes(key);
  }

  compute(data: Uint8Array): Uint8Array {
    const blockSize = BLOCK_SIZES[this.#name];
    if (blockSize && this.#key.length <= blockSize && data.length <= MAX_SHORT_MESSAGE)
      return shortHmac(this.#name, blockSize, this.#key, data);
    const state = this.create();
    state.update(data);
    return state.final();
  }

  create(): MacState {
    const state = createHmac(this.#name, this.#key);
    return {
      update: (data) => inPieces(data, (piece) => state.update(piece)),
      final: () => fromLatin1(state.digest('binary')),
    };
  }

  wipe(): void {
    wipe(this.#key);
  }
}
