import type { AeadImplementation, CipherImplementation } from '@cipherbay/core';
import { concatBytes, copyBytes, encodeUtf8, wipe } from '@cipherbay/core/bytes';
import { keystreamCipher } from '@cipherbay/core/engine/base';
import { chacha20 as xorKeystream, chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { readLittleEndian, rotateLeft, writeLittleEndian } from '../words.ts';
import { openOrNothing } from './noble-aead.ts';

const LAST_COUNTER = 0xffffffff;

/** RFC 8439 section 2.3 for the one block that noble refuses: the last before the counter wraps. */
function xorLastBlock(key: Uint8Array, nonce: Uint8Array, input: Uint8Array, output: Uint8Array): void {
  const start = concatBytes([encodeUtf8('expand 32-byte k'), key, new Uint8Array(4).fill(0xff), nonce]);
  const state = Int32Array.from({ length: 16 }, (_, i) => readLittleEndian(start, 4 * i));
  const step = (sum: number, addend: number, target: number, bits: number): void => {
    state[sum]! += state[addend]!;
    state[target] = rotateLeft(state[target]! ^ state[sum]!, bits);
  };
  for (let round = 0; round < 20; round++) {
    for (let a = 0; a < 4; a++) {
      const inRow = (row: number): number => 4 * row + ((a + row * (round % 2)) % 4);
      step(a, inRow(1), inRow(3), 16);
      step(inRow(2), inRow(3), inRow(1), 12);
      step(a, inRow(1), inRow(3), 8);
      step(inRow(2), inRow(3), inRow(1), 7);
    }
  }
  for (let at = 0; at < 64; at += 4) {
    writeLittleEndian(output, at, (state[at / 4]! + readLittleEndian(start, at)) ^ readLittleEndian(input, at));
  }
  wipe(start);
  state.fill(0);
}

/** As in OpenSSL, a counter that wraps carries into the first word of the nonce. */
export const chacha20: CipherImplementation = {
  create(_direction, given, iv) {
    const key = copyBytes(given);
    const nonce = copyBytes(iv.subarray(4));
    let counter = readLittleEndian(iv, 0) >>> 0;
    const xorBlocks = (input: Uint8Array): Uint8Array => {
      const output = new Uint8Array(input.length);
      for (let at = 0; at < input.length;) {
        const blocks = Math.min((input.length - at) / 64, LAST_COUNTER - counter);
        const end = at + 64 * Math.max(blocks, 1);
        if (blocks > 0) {
          xorKeystream(key, nonce, input.subarray(at, end), output.subarray(at, end), counter);
          counter += blocks;
        } else {
          xorLastBlock(key, nonce, input.subarray(at, end), output.subarray(at, end));
          writeLittleEndian(nonce, 0, readLittleEndian(nonce, 0) + 1);
          counter = 0;
        }
        at = end;
      }
      return output;
    };
    return keystreamCipher(64, xorBlocks, () => wipe(key));
  },
};

/** Whole messages only: core streams it from this engine's ChaCha20 and Poly1305. */
export const chacha20Poly1305: AeadImplementation = {
  withKey(given) {
    const key = copyBytes(given);
    return {
      seal: (nonce, plaintext, aad) => chacha20poly1305(key, nonce, aad).encrypt(plaintext),
      open: (nonce, sealed, aad) => openOrNothing(chacha20poly1305(key, nonce, aad), sealed),
      wipe: () => wipe(key),
    };
  },
};
