import { concatBytes, copyBytes, wipe } from '../../bytes/bytes.ts';
import type { CipherImplementation, MacImplementation } from '../../engine/symmetric.ts';
import { type AeadParts, lengthBlock, zeroPadding } from './construction.ts';

/** RFC 8439 section 2.8. */
export function chachaPolyParts(
  chacha20: CipherImplementation,
  poly1305: MacImplementation,
  given: Uint8Array,
): AeadParts {
  const key = copyBytes(given);
  return {
    start(nonce, aad) {
      const cipher = chacha20.create('encrypt', key, concatBytes([new Uint8Array(4), nonce]), {});
      const firstBlock = cipher.update(new Uint8Array(64));
      const macKey = poly1305.withKey(firstBlock.subarray(0, 32), { size: 16 });
      wipe(firstBlock);
      const state = macKey.create();
      const aadLength = aad.length;
      state.update(aad);
      state.update(zeroPadding(aadLength));
      let length = 0;
      const update = (ciphertext: Uint8Array): void => {
        state.update(ciphertext);
        length += ciphertext.length;
      };
      const final = (): Uint8Array => {
        state.update(zeroPadding(length));
        state.update(lengthBlock(aadLength, length, true));
        const tag = state.final();
        macKey.wipe?.();
        return tag;
      };
      return { cipher, mac: { update, final } };
    },
    wipe: () => wipe(key),
  };
}
