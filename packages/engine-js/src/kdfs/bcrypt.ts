// Provos and Mazières, "A Future-Adaptable Password Scheme", and OpenBSD's bcrypt_pbkdf(3).
import { concatBytes, encodeUtf8, wipe } from '@cipherbay/core/bytes';
import { steppedKdf } from '@cipherbay/core/engine/base';
import { sha512 } from '@noble/hashes/sha2.js';
import { cycledWords, encryptBlock, expandKey, newState } from '../ciphers/blowfish.ts';
import { bigEndianWords, writeBigEndian, writeLittleEndian } from '../words.ts';

type Inputs<Count extends string> = Record<'password' | 'salt', Uint8Array> & Record<Count, number>;

interface Variant {
  readonly text: string;
  readonly isSaltFirst: boolean;
  readonly write: typeof writeBigEndian;
}

const BCRYPT: Variant = { text: 'OrpheanBeholderScryDoubt', isSaltFirst: false, write: writeBigEndian };
const PBKDF: Variant = { text: 'OxychromaticBlowfishSwatDynamite', isSaltFirst: true, write: writeLittleEndian };

/** The expensive key schedule, and then a fixed text encrypted 64 times. */
function* hash(variant: Variant, key: Uint8Array, salt: Uint8Array, rounds: number): Generator<void, Uint8Array, void> {
  const [state, keyWords, saltWords] = [newState(), cycledWords(key), cycledWords(salt)];
  const [first, second] = variant.isSaltFirst ? [saltWords, keyWords] : [keyWords, saltWords];
  try {
    expandKey(state, keyWords, bigEndianWords(salt));
    for (let round = 0; round < rounds; round++) {
      expandKey(state, first);
      expandKey(state, second);
      yield;
    }
    const output = encodeUtf8(variant.text);
    const words = bigEndianWords(output);
    for (let at = 0; at < words.length; at += 2) {
      const block = words.subarray(at, at + 2);
      for (let i = 0; i < 64; i++) encryptBlock(block, state);
    }
    words.forEach((word, i) => variant.write(output, 4 * i, word));
    words.fill(0);
    return output;
  } finally {
    for (const secret of [state, keyWords, saltWords]) secret.fill(0);
  }
}

export const bcrypt = /* @__PURE__ */ steppedKdf(function* ({ password, salt, cost }: Inputs<'cost'>, length) {
  // The key is a C string, with its terminator.
  const key = concatBytes([password, new Uint8Array(1)]);
  try {
    return (yield* hash(BCRYPT, key, salt, 2 ** cost)).slice(0, length);
  } finally {
    wipe(key);
  }
});

/** PBKDF2's outline, except that the blocks are interleaved, so that a part of the key costs as much as all of it. */
export const bcryptPbkdf = /* @__PURE__ */ steppedKdf(function* ({ password, salt, rounds }: Inputs<'rounds'>, length) {
  const [key, output, blocks] = [sha512(password), new Uint8Array(length), Math.ceil(length / 32)];
  try {
    for (let block = 0; block < blocks; block++) {
      let link = concatBytes([salt, Uint8Array.of(0, 0, 0, block + 1)]);
      for (let round = 0; round < rounds; round++) {
        const next = yield* hash(PBKDF, key, sha512(link), 64);
        wipe(link);
        link = next;
        for (let i = 0, at = block; at < length; i++, at += blocks) output[at]! ^= link[i]!;
      }
      wipe(link);
    }
    return output;
  } finally {
    wipe(key);
  }
});
