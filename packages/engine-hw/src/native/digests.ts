import { createHash, getHashes, type Hash, pbkdf2, pbkdf2Sync } from 'node:crypto';
import type { DigestImplementation, DigestState, Implementations } from '@cipherbay/core';
import { adopt, fromLatin1, hashToLatin1, inPieces, MAX_INPUT } from './buffers.ts';
import { HmacKey } from './hmac.ts';
import { inPool } from './kdfs.ts';

const FIXED = /^(md[45]|mdc2|md5-sha1|ripemd160|sm3|sha(1|224|256|384|512)|sha512-2(24|56)|sha3-\d+|blake2[bs]\d+)$/;
const EXTENDABLE = /^shake(128|256)$/;

class State implements DigestState {
  readonly #hash: Hash;
  readonly #isXof: boolean;

  constructor(state: Hash, isXof: boolean) {
    this.#hash = state;
    this.#isXof = isXof;
  }

  update(data: Uint8Array): void {
    inPieces(data, (piece) => this.#hash.update(piece));
  }

  final(outputLength: number): Uint8Array {
    // Node fixes an XOF's length when the state is made, but lets a copy have another.
    return this.#isXof ? adopt(this.#hash.copy({ outputLength }).digest()) : fromLatin1(this.#hash.digest('binary'));
  }

  clone(): DigestState {
    return new State(this.#hash.copy(this.#isXof ? { outputLength: 0 } : undefined), this.#isXof);
  }
}

function fixed(name: string): DigestImplementation {
  const create = (): DigestState => new State(createHash(name), false);
  return {
    create,
    hash(data, length) {
      if (data.length <= MAX_INPUT) return fromLatin1(hashToLatin1(name, data));
      const state = create();
      state.update(data);
      return state.final(length);
    },
    hmac: (key) => new HmacKey(name, key),
    pbkdf2: (password, salt, iterations, length) => adopt(pbkdf2Sync(password, salt, iterations, length, name)),
    pbkdf2Async: (...parameters) => inPool((done) => pbkdf2(...parameters, name, done)),
  };
}

/** The digests that this Node has. */
export function findDigests(): Implementations<DigestImplementation> {
  const found: Record<string, DigestImplementation> = {};
  for (const name of getHashes()) {
    if (FIXED.test(name)) found[name] = fixed(name);
    if (EXTENDABLE.test(name)) found[name] = { create: () => new State(createHash(name, { outputLength: 0 }), true) };
  }
  return found;
}
