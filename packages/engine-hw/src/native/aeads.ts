import { type CipherGCM, type CipherGCMTypes, createCipheriv, createDecipheriv, type DecipherGCM } from 'node:crypto';
import type { AeadImplementation, AeadKeyImplementation, OpenState, SealState } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { adopt, inPieces, offHeap, transform } from './buffers.ts';

function withAad<T extends CipherGCM | DecipherGCM>(state: T, aad: Uint8Array): T {
  if (aad.length) inPieces(aad, (piece) => state.setAAD(offHeap(piece)));
  return state;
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
    const state = this.#encryptor(nonce, aad, tagLength);
    // Every byte is written below, so the memory need not be cleared first.
    const sealed = adopt(Buffer.allocUnsafeSlow(plaintext.length + tagLength));
    inPieces(plaintext, (piece, at) => sealed.set(state.update(piece), at));
    state.final();
    sealed.set(state.getAuthTag(), plaintext.length);
    return sealed;
  }

  open(nonce: Uint8Array, sealed: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array | undefined {
    const opener = this.createOpener(nonce, aad, tagLength);
    const plaintext = opener.update(sealed.subarray(0, -tagLength));
    if (opener.final(sealed.subarray(-tagLength))) return plaintext;
    wipe(plaintext);
    return undefined;
  }

  createSealer(nonce: Uint8Array, aad: Uint8Array, tagLength: number): SealState {
    const state = this.#encryptor(nonce, aad, tagLength);
    return {
      update: (data) => transform(state, data),
      final() {
        state.final();
        return new Uint8Array(state.getAuthTag());
      },
    };
  }

  createOpener(nonce: Uint8Array, aad: Uint8Array, authTagLength: number): OpenState {
    const state = withAad(createDecipheriv(this.#name, this.#key, offHeap(nonce), { authTagLength }), aad);
    return {
      update: (data) => transform(state, data),
      final(tag) {
        state.setAuthTag(tag);
        try {
          state.final();
          return true;
        } catch {
          return false;
        }
      },
    };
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
