import type { DigestImplementation, DigestState } from '@cipherbay/core';
import { hmac } from '@noble/hashes/hmac.js';
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import type { CHash } from '@noble/hashes/utils.js';

interface NobleState {
  update(data: Uint8Array): unknown;
  digest(): Uint8Array;
  xof?(length: number): Uint8Array;
  destroy(): void;
  clone(): NobleState;
}

class State implements DigestState {
  readonly #state: NobleState;
  readonly #isXof: boolean;

  constructor(state: NobleState, isXof: boolean) {
    this.#state = state;
    this.#isXof = isXof;
  }

  update(data: Uint8Array): void {
    this.#state.update(data);
  }

  final(length = 0): Uint8Array {
    if (!this.#isXof) return this.#state.digest();
    const output = this.#state.xof!(length);
    this.#state.destroy();
    return output;
  }

  clone(): DigestState {
    return new State(this.#state.clone(), this.#isXof);
  }
}

/** The digest alone, on which core builds HMAC and PBKDF2. */
export function bare(hash: CHash): DigestImplementation {
  return { create: () => new State(hash.create(), false), hash: (data) => hash(data) };
}

export function fixed(hash: CHash): DigestImplementation {
  return {
    ...bare(hash),
    hmac(key) {
      const keyed = hmac.create(hash, key);
      return { create: () => new State(keyed.clone(), false), wipe: () => keyed.destroy() };
    },
    pbkdf2: (password, salt, c, dkLen) => pbkdf2(hash, password, salt, { c, dkLen }),
  };
}

export function extendable(hash: { create(): NobleState }): DigestImplementation {
  return { create: () => new State(hash.create(), true) };
}
