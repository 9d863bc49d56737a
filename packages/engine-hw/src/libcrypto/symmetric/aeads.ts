import type { AeadImplementation, AeadKeyImplementation, Implementations, OpenState, SealState } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { type Contexts, KeyContext, type StreamContext } from '../binding/contexts.ts';
import type { Pointer } from '../binding/functions.ts';
import { checkRange, checkSize, sizeOf, uncleared } from '../binding/lengths.ts';
import type { Library } from '../binding/library.ts';
import { newCipherContext, update } from './cipher-calls.ts';

const NAMES = ['aes-128-gcm', 'aes-192-gcm', 'aes-256-gcm', 'chacha20-poly1305'];
const [SET_NONCE_LENGTH, GET_TAG, SET_TAG] = [0x9, 0x10, 0x11];
const [USUAL_NONCE, MAX_NONCE, MAX_TAG] = [12, 128, 16];

/** Starts a message. `setFor` is the length of nonce that the context expects. */
function begin(
  library: Library,
  context: Pointer,
  setFor: unknown,
  encrypts: boolean,
  nonce: Uint8Array,
  aad: Uint8Array,
): void {
  const { call } = library;
  const length = checkSize(nonce, 'nonce', 1, MAX_NONCE);
  if (length !== setFor)
    library.check(call.EVP_CIPHER_CTX_ctrl(context, SET_NONCE_LENGTH, length, null), `take a nonce of ${length} bytes`);
  library.check(call.EVP_CipherInit_ex(context, null, null, null, nonce, Number(encrypts)), 'set a nonce');
  update(library, context, aad, null);
}

function writeTag(library: Library, context: Pointer, tag: Uint8Array): void {
  const { call, scratchAddress } = library;
  const length = checkSize(tag, 'tag', 1, MAX_TAG);
  library.check(call.EVP_CipherFinal_ex(context, scratchAddress, scratchAddress), 'finish a message');
  library.check(call.EVP_CIPHER_CTX_ctrl(context, GET_TAG, length, tag), 'make a tag');
}

function hasTag(library: Library, context: Pointer, tag: Uint8Array, tagLength: number): boolean {
  const { call, scratchAddress } = library;
  if (checkSize(tag, 'tag', 0, MAX_TAG) !== tagLength) return false;
  library.check(call.EVP_CIPHER_CTX_ctrl(context, SET_TAG, tagLength, tag), 'take a tag');
  if (call.EVP_CipherFinal_ex(context, scratchAddress, scratchAddress) > 0) return true;
  call.ERR_clear_error();
  return false;
}

/** Keeps one context for all whole messages, so that each costs a nonce and no key schedule. */
class Key implements AeadKeyImplementation {
  readonly #library: Library;
  readonly #key: Uint8Array;
  readonly #context: KeyContext;

  constructor(contexts: Contexts, cipher: Pointer, given: Uint8Array, keyLength: number) {
    const { library } = contexts;
    const key = copyBytes(given);
    checkSize(key, 'key', keyLength);
    this.#library = library;
    this.#key = key;
    const make = (): Pointer => newCipherContext(library, cipher, key, null, true);
    this.#context = new KeyContext(contexts, make, library.call.EVP_CIPHER_CTX_free);
  }

  seal(nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array {
    const sealed = uncleared(sizeOf(plaintext) + checkRange(tagLength, 'the tag length', 1, MAX_TAG));
    this.sealInto(nonce, plaintext, aad, tagLength, sealed);
    return sealed;
  }

  open(nonce: Uint8Array, sealed: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array | undefined {
    const plaintext = uncleared(checkSize(sealed, 'sealed data', tagLength, Infinity) - tagLength);
    return this.openInto(nonce, sealed, aad, tagLength, plaintext) ? plaintext : undefined;
  }

  sealInto(nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, tagLength: number, output: Uint8Array): void {
    const length = sizeOf(plaintext);
    checkSize(output, 'output', length + checkRange(tagLength, 'the tag length', 1, MAX_TAG));
    const tag = output.subarray(length);
    const context = this.#begin(true, nonce, aad);
    update(this.#library, context, plaintext, output);
    writeTag(this.#library, context, tag);
  }

  openInto(nonce: Uint8Array, sealed: Uint8Array, aad: Uint8Array, tagLength: number, output: Uint8Array): boolean {
    const length = checkSize(output, 'output', sizeOf(sealed) - checkRange(tagLength, 'the tag length', 1, MAX_TAG));
    const [ciphertext, tag] = [sealed.subarray(0, length), sealed.subarray(length)];
    const context = this.#begin(false, nonce, aad);
    let isAuthentic = false;
    try {
      update(this.#library, context, ciphertext, output);
      return (isAuthentic = hasTag(this.#library, context, tag, tagLength));
    } finally {
      if (!isAuthentic) wipe(output);
    }
  }

  createSealer(nonce: Uint8Array, aad: Uint8Array, tagLength: number): SealState {
    const { context, pass } = this.#stream(true, nonce, aad, tagLength);
    return {
      update: pass,
      final: () => {
        const tag = new Uint8Array(tagLength);
        writeTag(this.#library, context.pointer, tag);
        context.free();
        return tag;
      },
    };
  }

  createOpener(nonce: Uint8Array, aad: Uint8Array, tagLength: number): OpenState {
    const { context, pass } = this.#stream(false, nonce, aad, tagLength);
    return {
      update: pass,
      final: (tag) => {
        const isAuthentic = hasTag(this.#library, context.pointer, tag, tagLength);
        context.free();
        return isAuthentic;
      },
    };
  }

  wipe(): void {
    this.#context.wipe();
    wipe(this.#key);
  }

  #begin(encrypts: boolean, nonce: Uint8Array, aad: Uint8Array): Pointer {
    const context = this.#context;
    const { pointer } = context;
    const setFor = context.setting ?? USUAL_NONCE;
    // If this fails part of the way, the length is not known.
    context.setting = 0;
    begin(this.#library, pointer, setFor, encrypts, nonce, aad);
    context.setting = sizeOf(nonce);
    return pointer;
  }

  #stream(
    encrypts: boolean,
    nonce: Uint8Array,
    aad: Uint8Array,
    tagLength: number,
  ): { context: StreamContext; pass: (data: Uint8Array) => Uint8Array } {
    const library = this.#library;
    checkRange(tagLength, 'the tag length', 1, MAX_TAG);
    const context = this.#context.startStream();
    begin(library, context.pointer, USUAL_NONCE, encrypts, nonce, aad);
    function pass(data: Uint8Array): Uint8Array {
      const output = uncleared(sizeOf(data));
      update(library, context.pointer, data, output);
      return output;
    }
    return { context, pass };
  }
}

export function findAeads(contexts: Contexts): Implementations<AeadImplementation> {
  const found: Record<string, AeadImplementation> = {};
  for (const name of NAMES) {
    const cipher = contexts.library.cipher(name);
    if (!cipher) continue;
    const keyLength = contexts.library.call.EVP_CIPHER_get_key_length(cipher);
    found[name] = { withKey: (key) => new Key(contexts, cipher, key, keyLength) };
  }
  return found;
}
