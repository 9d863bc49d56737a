import type { DigestImplementation, DigestState } from '@cipherbay/core';
import * as blake2 from '@noble/hashes/blake2.js';
import { hmac } from '@noble/hashes/hmac.js';
import * as legacy from '@noble/hashes/legacy.js';
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import * as sha2 from '@noble/hashes/sha2.js';
import * as sha3 from '@noble/hashes/sha3.js';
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

function fixed(hash: CHash): DigestImplementation {
  return {
    create: () => new State(hash.create(), false),
    hash: (data) => hash(data),
    hmac(key) {
      const keyed = hmac.create(hash, key);
      return { create: () => new State(keyed.clone(), false), wipe: () => keyed.destroy() };
    },
    pbkdf2: (password, salt, c, dkLen) => pbkdf2(hash, password, salt, { c, dkLen }),
  };
}

function extendable(hash: { create(): NobleState }): DigestImplementation {
  return { create: () => new State(hash.create(), true) };
}

export const md5 = /* @__PURE__ */ fixed(legacy.md5);
export const ripemd160 = /* @__PURE__ */ fixed(legacy.ripemd160);
export const sha1 = /* @__PURE__ */ fixed(legacy.sha1);
export const sha224 = /* @__PURE__ */ fixed(sha2.sha224);
export const sha256 = /* @__PURE__ */ fixed(sha2.sha256);
export const sha384 = /* @__PURE__ */ fixed(sha2.sha384);
export const sha512 = /* @__PURE__ */ fixed(sha2.sha512);
export const sha512_224 = /* @__PURE__ */ fixed(sha2.sha512_224);
export const sha512_256 = /* @__PURE__ */ fixed(sha2.sha512_256);
export const sha3_224 = /* @__PURE__ */ fixed(sha3.sha3_224);
export const sha3_256 = /* @__PURE__ */ fixed(sha3.sha3_256);
export const sha3_384 = /* @__PURE__ */ fixed(sha3.sha3_384);
export const sha3_512 = /* @__PURE__ */ fixed(sha3.sha3_512);
export const shake128 = /* @__PURE__ */ extendable(sha3.shake128);
export const shake256 = /* @__PURE__ */ extendable(sha3.shake256);
export const blake2b512 = /* @__PURE__ */ fixed(blake2.blake2b);
export const blake2s256 = /* @__PURE__ */ fixed(blake2.blake2s);
