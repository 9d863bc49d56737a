import { createHash, createHmac, getHashes, type Hash, hash, pbkdf2Sync } from 'node:crypto';
import type { DigestImplementation, DigestState, Implementations, KeyedMacImplementation } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { adopt, fromLatin1, inPieces, MAX_INPUT } from './buffers.ts';

const FIXED = /^(md[45]|mdc2|md5-sha1|ripemd160|sha(1|224|256|384|512)|sha512-2(24|56)|sha3-\d+|blake2[bs]\d+)$/;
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

const BLOCK_SIZES: Partial<Record<string, number>> = { sha1: 64, sha256: 64, sha384: 128, sha512: 128 };
const MAX_SHORT_MESSAGE = 512;
let scratch: Uint8Array | undefined;

/** RFC 2104 for a key of at most one block. Two one-shot hashes cost less than making one of Node's HMAC objects. */
function shortHmac(name: string, blockSize: number, key: Uint8Array, data: Uint8Array): Uint8Array {
  const input = (scratch ??= new Uint8Array(128 + MAX_SHORT_MESSAGE));
  input.fill(0x36, key.length, blockSize).set(data, blockSize);
  for (let i = 0; i < key.length; i++) input[i] = key[i]! ^ 0x36;
  const inner = hash(name, input.subarray(0, blockSize + data.length), 'binary');
  for (let i = 0; i < blockSize; i++) input[i]! ^= 0x36 ^ 0x5c;
  for (let i = 0; i < inner.length; i++) input[blockSize + i] = inner.charCodeAt(i);
  const tag = hash(name, input.subarray(0, blockSize + inner.length), 'binary');
  wipe(input);
  return fromLatin1(tag);
}

function hmac(name: string, given: Uint8Array): KeyedMacImplementation {
  const key = copyBytes(given);
  const blockSize = BLOCK_SIZES[name];
  return {
    compute(data) {
      if (blockSize && key.length <= blockSize && data.length <= MAX_SHORT_MESSAGE)
        return shortHmac(name, blockSize, key, data);
      const state = this.create();
      state.update(data);
      return state.final();
    },
    create() {
      const state = createHmac(name, key);
      return {
        update: (data) => inPieces(data, (piece) => state.update(piece)),
        final: () => fromLatin1(state.digest('binary')),
      };
    },
    wipe: () => wipe(key),
  };
}

function fixed(name: string): DigestImplementation {
  const create = (): DigestState => new State(createHash(name), false);
  return {
    create,
    hash(data, length) {
      if (data.length <= MAX_INPUT) return fromLatin1(hash(name, data, 'binary'));
      const state = create();
      state.update(data);
      return state.final(length);
    },
    hmac: (key) => hmac(name, key),
    pbkdf2: (password, salt, iterations, length) => adopt(pbkdf2Sync(password, salt, iterations, length, name)),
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
