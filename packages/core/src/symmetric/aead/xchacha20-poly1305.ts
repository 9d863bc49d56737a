// draft-irtf-cfrg-xchacha-03, as in libsodium.
import { concatBytes, copyBytes, wipe } from '../../bytes/bytes.ts';
import { encodeUtf8 } from '../../bytes/text.ts';
import type { AeadImplementation, AeadKeyImplementation, CipherImplementation } from '../../engine/symmetric.ts';

const wordsOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** HChaCha20 is the first and last rows of a ChaCha20 block, before the input is added to it. */
function subkeyOf(chacha20: CipherImplementation, key: Uint8Array, nonce: Uint8Array): Uint8Array {
  const cipher = chacha20.create('encrypt', key, nonce.subarray(0, 16), {});
  const block = cipher.update(new Uint8Array(64));
  const subkey = concatBytes([block.subarray(0, 16), block.subarray(48)]);
  const [sum, added] = [wordsOf(subkey), wordsOf(concatBytes([encodeUtf8('expand 32-byte k'), nonce]))];
  for (let at = 0; at < 32; at += 4) sum.setInt32(at, sum.getInt32(at, true) - added.getInt32(at, true), true);
  cipher.wipe?.();
  wipe(block);
  return subkey;
}

const shortNonce = (nonce: Uint8Array): Uint8Array => concatBytes([new Uint8Array(4), nonce.subarray(16)]);

/** ChaCha20-Poly1305 under a key of its own for each nonce. */
export function xchachaPoly(chacha20: CipherImplementation, inner: AeadImplementation): AeadImplementation {
  return {
    withKey(given) {
      const key = copyBytes(given);
      function keyFor(nonce: Uint8Array): AeadKeyImplementation {
        const subkey = subkeyOf(chacha20, key, nonce);
        const keyed = inner.withKey(subkey);
        wipe(subkey);
        return keyed;
      }
      function wiping<T>(keyed: AeadKeyImplementation, use: (keyed: AeadKeyImplementation) => T): T {
        try {
          return use(keyed);
        } finally {
          keyed.wipe?.();
        }
      }
      const whole: AeadKeyImplementation = {
        seal: (nonce, ...rest) => wiping(keyFor(nonce), (keyed) => keyed.seal(shortNonce(nonce), ...rest)),
        open: (nonce, ...rest) => wiping(keyFor(nonce), (keyed) => keyed.open(shortNonce(nonce), ...rest)),
        wipe: () => wipe(key),
      };
      if (!wiping(inner.withKey(key), (keyed) => keyed.createSealer !== undefined && keyed.createOpener !== undefined))
        return whole;
      return {
        ...whole,
        createSealer(nonce, ...rest) {
          const keyed = keyFor(nonce);
          const state = keyed.createSealer!(shortNonce(nonce), ...rest);
          return { update: (data) => state.update(data), final: () => wiping(keyed, () => state.final()) };
        },
        createOpener(nonce, ...rest) {
          const keyed = keyFor(nonce);
          const state = keyed.createOpener!(shortNonce(nonce), ...rest);
          return { update: (data) => state.update(data), final: (tag) => wiping(keyed, () => state.final(tag)) };
        },
      };
    },
  };
}
