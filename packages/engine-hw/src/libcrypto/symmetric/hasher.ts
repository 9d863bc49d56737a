import type { DigestState } from '@cipherbay/core';
import { type Contexts, StreamContext } from '../binding/contexts.ts';
import type { Pointer } from '../binding/functions.ts';
import { checkRange, sizeOf } from '../binding/lengths.ts';
import { type Library, SCRATCH_SIZE } from '../binding/library.ts';

const MAX_DIGEST = 64;
/** V8 keeps arrays up to this length on its heap, and moving one out for C costs more than copying it. */
const MAX_ON_HEAP = 64;

/** One digest. A result passes through the start of the library's scratch memory. */
export class Hasher {
  readonly contexts: Contexts;
  readonly library: Library;
  readonly digest: Pointer;
  readonly size: number;
  readonly blockSize: number;
  /** The address in the scratch memory that is one block from its start. */
  readonly afterBlock: Pointer;

  constructor(contexts: Contexts, digest: Pointer) {
    const { call } = contexts.library;
    this.contexts = contexts;
    this.library = contexts.library;
    this.digest = digest;
    this.size = checkRange(call.EVP_MD_get_size(digest), "a digest's size", 1, MAX_DIGEST);
    this.blockSize = checkRange(call.EVP_MD_get_block_size(digest), "a digest's block", this.size, 256);
    this.afterBlock = this.library.scratchAddress + BigInt(this.blockSize);
  }

  hash(data: Uint8Array): Uint8Array {
    const { library } = this;
    const length = sizeOf(data);
    if (length > MAX_ON_HEAP) {
      library.check(library.call.EVP_Digest(data, length, library.scratchAddress, null, this.digest, null), 'hash');
      return this.takeResult(0);
    }
    library.scratch.set(data);
    this.hashScratch(length, library.scratchAddress);
    return this.takeResult(length);
  }

  /** Hashes the start of the scratch memory to a place in it. */
  hashScratch(length: number, output: Pointer): void {
    const { library } = this;
    checkRange(length, 'the length', 0, SCRATCH_SIZE);
    if (library.call.EVP_Digest(library.scratchAddress, length, output, null, this.digest, null) > 0) return;
    library.scratch.fill(0);
    throw library.failure('hash');
  }

  /** Also wipes the `used` bytes of scratch memory. */
  takeResult(used: number): Uint8Array {
    const { scratch } = this.library;
    const result = new Uint8Array(this.size);
    for (let i = 0; i < result.length; i++) result[i] = scratch[i]!;
    scratch.fill(0, 0, Math.max(used, this.size));
    return result;
  }

  create(): DigestState {
    return new State(this, (context) => this.library.call.EVP_DigestInit_ex(context, this.digest, null));
  }
}

class State implements DigestState {
  readonly #hasher: Hasher;
  readonly #context: StreamContext;

  constructor(hasher: Hasher, start: (context: Pointer) => number) {
    const { library, contexts } = hasher;
    const pointer = library.made(library.call.EVP_MD_CTX_new(), 'make a digest');
    this.#hasher = hasher;
    this.#context = new StreamContext(contexts, pointer, library.call.EVP_MD_CTX_free);
    library.check(start(pointer), 'start a digest');
  }

  update(data: Uint8Array): void {
    const { library } = this.#hasher;
    library.check(library.call.EVP_DigestUpdate(this.#context.pointer, data, sizeOf(data)), 'hash');
  }

  final(): Uint8Array {
    const { library } = this.#hasher;
    library.check(library.call.EVP_DigestFinal_ex(this.#context.pointer, library.scratchAddress, null), 'hash');
    this.#context.free();
    return this.#hasher.takeResult(0);
  }

  clone(): DigestState {
    const { pointer } = this.#context;
    return new State(this.#hasher, (copy) => this.#hasher.library.call.EVP_MD_CTX_copy_ex(copy, pointer));
  }
}
