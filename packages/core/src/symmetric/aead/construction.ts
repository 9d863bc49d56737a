import { checkArgument } from '../../arguments.ts';
import { concatBytes, equalBytes, wipe } from '../../bytes/bytes.ts';
import type { AeadKeyImplementation, CipherState, Direction, MacState, SealState } from '../../engine/symmetric.ts';

/** An AEAD as a stream cipher beside a MAC. */
export interface AeadParts {
  /** Whether the MAC reads the plaintext instead of the ciphertext. */
  readonly macsPlaintext?: boolean;
  /** `mac` has already read the associated data. `length` is the message's, and is always given to CCM. */
  start(nonce: Uint8Array, aad: Uint8Array, tagLength: number, length?: number): { cipher: CipherState; mac: MacState };
  wipe(): void;
}

type Arguments = Parameters<AeadParts['start']>;

/**
 * A keyed AEAD, one-shot and streaming, from its stream cipher and its MAC.
 *
 * @example
 * const aead = { withKey: (key) => aeadFromParts(gcmParts(modeKey(key))) };
 */
export function aeadFromParts(parts: AeadParts): Required<Omit<AeadKeyImplementation, 'sealInto' | 'openInto'>> {
  checkArgument(parts, 'parts', 'object');
  function pass(direction: Direction, ...parameters: Arguments): SealState {
    const { cipher, mac } = parts.start(...parameters);
    const macsInput = (direction === 'encrypt') === Boolean(parts.macsPlaintext);
    return {
      update(input) {
        if (input.length === 0) return new Uint8Array(0);
        const output = cipher.update(input);
        mac.update(macsInput ? input : output);
        return output;
      },
      final() {
        cipher.wipe?.();
        return mac.final().slice(0, parameters[2]);
      },
    };
  }
  return {
    createSealer: (...parameters) => pass('encrypt', ...parameters),
    createOpener(...parameters) {
      const state = pass('decrypt', ...parameters);
      return { update: (data) => state.update(data), final: (tag) => equalBytes(state.final(), tag) };
    },
    seal(nonce, plaintext, aad, tagLength) {
      const state = pass('encrypt', nonce, aad, tagLength, plaintext.length);
      return concatBytes([state.update(plaintext), state.final()]);
    },
    open(nonce, sealed, aad, tagLength) {
      const length = sealed.length - tagLength;
      const state = pass('decrypt', nonce, aad, tagLength, length);
      const plaintext = state.update(sealed.subarray(0, length));
      if (equalBytes(state.final(), sealed.subarray(length))) return plaintext;
      wipe(plaintext);
      return undefined;
    },
    wipe: () => parts.wipe(),
  };
}

/** Two lengths as 64-bit integers, which is how GHASH's and Poly1305's inputs end. */
export function lengthBlock(first: number, second: number, littleEndian: boolean): Uint8Array {
  const block = new Uint8Array(16);
  for (let i = 0; i < 8; i++, first = Math.floor(first / 256), second = Math.floor(second / 256)) {
    block[littleEndian ? i : 7 - i] = first % 256;
    block[littleEndian ? 8 + i : 15 - i] = second % 256;
  }
  return block;
}

/** The zeros that bring `length` bytes up to whole 16-byte blocks. */
export function zeroPadding(length: number): Uint8Array {
  return new Uint8Array(-length & 15);
}
