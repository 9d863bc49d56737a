import type { KeyedMacImplementation, MacState } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { sizeOf } from '../binding/lengths.ts';
import { SCRATCH_SIZE } from '../binding/library.ts';
import type { Hasher } from './hasher.ts';

const [INNER, OUTER] = [0x36, 0x5c];

/** RFC 2104. Two one-shot hashes cost less than setting up OpenSSL's HMAC, and a key then holds no native memory. */
export class HmacKey implements KeyedMacImplementation {
  readonly #hasher: Hasher;
  readonly #key: Uint8Array;

  constructor(hasher: Hasher, key: Uint8Array) {
    this.#hasher = hasher;
    this.#key = sizeOf(key) > hasher.blockSize ? hasher.hash(key) : copyBytes(key);
  }

  compute(data: Uint8Array): Uint8Array {
    const hasher = this.#hasher;
    const { scratch, scratchAddress } = hasher.library;
    const { blockSize, size } = hasher;
    const used = blockSize + sizeOf(data);
    if (used > SCRATCH_SIZE) {
      const state = this.create();
      state.update(data);
      return state.final();
    }
    this.#pad(scratch, INNER).set(data, blockSize);
    hasher.hashScratch(used, hasher.afterBlock);
    this.#pad(scratch, OUTER);
    hasher.hashScratch(blockSize + size, scratchAddress);
    return hasher.takeResult(Math.max(used, blockSize + size));
  }

  create(): MacState {
    const hasher = this.#hasher;
    const state = hasher.create();
    const block = new Uint8Array(hasher.blockSize + hasher.size);
    state.update(this.#pad(block, INNER).subarray(0, hasher.blockSize));
    this.#pad(block, OUTER);
    return {
      update: (data) => state.update(data),
      final() {
        const inner = state.final(hasher.size);
        block.set(inner, hasher.blockSize);
        const tag = hasher.hash(block);
        wipe(block, inner);
        return tag;
      },
    };
  }

  wipe(): void {
    wipe(this.#key);
  }

  #pad(output: Uint8Array, mask: number): Uint8Array {
    const key = this.#key;
    for (let i = 0; i < key.length; i++) output[i] = key[i]! ^ mask;
    return output.fill(mask, key.length, this.#hasher.blockSize);
  }
}
