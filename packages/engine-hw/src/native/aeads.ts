import { type CipherGCM, type CipherGCMTypes, createCipheriv, createDecipheriv, type DecipherGCM } from 'node:crypto';
import type { AeadImplementation, AeadKeyImplementation, OpenState, SealState } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { adopt, inPieces, MAX_INPUT, offHeap, transform } from './buffers.ts';

function withAad<T extends CipherGCM | DecipherGCM>(state: T, aad: Uint8Array): T {
  if (aad.length > MAX_INPUT) inPieces(aad, (piece) => state.setAAD(piece));
  else if (aad.length > 0) state.setAAD(offHeap(aad));
  return state;
}

class Sealer implements SealState {
  readonly #state: CipherGCM;

  constructor(state: CipherGCM) {
    this.#state = state;
  }

  update(plaintext: Uint8Array): Uint8Array {
    return transform(this.#state, plaintext);
  }

  final(): Uint8Array {
    this.#state.final();
    return new Uint8Array(this.#state.getAuthTag());
  }
}

class Opener implements OpenState {
  readonly #state: DecipherGCM;

  constructor(state: DecipherGCM) {
    this.#state = state;
  }

  update(ciphertext: Uint8Array): Uint8Array {
    return transform(this.#state, ciphertext);
  }

  final(tag: Uint8Array): boolean {
    this.#state.setAuthTag(tag);
    try {
      this.#state.final();
      return true;
    } catch {
      return false;
    }
  }
}

class Key implements AeadKeyImplementation {
  readonly #name: CipherGCMTypes;
  readonly #key: Uint8Array;

  constructor(name: string, key: Uint8Array) {
    // ChaCha20-Poly1305 has the same interface as GCM.
    this.#name = name as CipherGCMTypes;
    this.#key = copyBytes(key);
  }

  seal(nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array {
    // Every byte is written, so the memory need not be cleared first.
    const sealed = adopt(Buffer.allocUnsafeSlow(plaintext.length + tagLength));
    this.sealInto(nonce, plaintext, aad, tagLength, sealed);
    return sealed;
  }

  sealInto(nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, tagLength: number, output: Uint8Array): void {
    const state = this.#encryptor(nonce, aad, tagLength);
    inPieces(plaintext, (piece, at) => output.set(state.update(piece), at));
    state.final();
    output.set(state.getAuthTag(), plaintext.length);
  }

  open(nonce: Uint8Array, sealed: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array | undefined {
    const opener = this.createOpener(nonce, aad, tagLength);
    const plaintext = opener.update(sealed.subarray(0, -tagLength));
    if (opener.final(sealed.subarray(-tagLength))) return plaintext;
    wipe(plaintext);
    return undefined;
  }

  createSealer(nonce: Uint8Array, aad: Uint8Array, tagLength: number): SealState {
    return new Sealer(this.#encryptor(nonce, aad, tagLength));
  }

  createOpener(nonce: Uint8Array, aad: Uint8Array, authTagLength: number): OpenState {
    return new Opener(withAad(createDecipheriv(this.#name, this.#key, offHeap(nonce), { authTagLength }), aad));
  }

  wipe(): void {
    wipe(this.#key);
  }

  #encryptor(nonce: Uint8Array, aad: Uint8Array, authTagLength: number): CipherGCM {
    return withAad(createCipheriv(this.#name, this.#key, offHeap(nonce), { authTagLength }), aad);
  }
}

export function aead(name: string): AeadImplementation {
  return { withKey: (key) => new Key(name, key) };
}
