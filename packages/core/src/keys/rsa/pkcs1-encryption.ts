// EME-PKCS1-v1_5 (RFC 8017 section 7.2), with the implicit rejection of draft-irtf-cfrg-rsa-guidance.

import { concatBytes, wipe } from '../../bytes/bytes.ts';
import { encodeUtf8 } from '../../bytes/text.ts';
import type { Registry } from '../../registry/registry.ts';
import type { MacKey } from '../../symmetric/mac/mac.ts';
import type { EncryptionParams } from '../schemes.ts';
import { choose, isBelow, isEqual, isZero } from './masks.ts';
import { badDecrypt } from './oaep.ts';
import { PKCS1_OVERHEAD } from './signature-padding.ts';

type Pkcs1EncryptionParams = Extract<EncryptionParams, { scheme: 'rsa-pkcs1-encryption' }>;

const LENGTH_CANDIDATES = 128;

/** What bad padding decrypts to: the last `length` of `bytes`, which are as long as the modulus. */
export interface Substitute {
  readonly bytes: Uint8Array;
  readonly length: number;
}

export function encodePkcs1(registry: Registry, message: Uint8Array, size: number): Uint8Array {
  const filler = registry.randomBytes(size - message.length - 3);
  for (let i = 0; i < filler.length; i++) while (filler[i] === 0) filler[i] = registry.randomBytes(1)[0]!;
  return concatBytes([Uint8Array.of(0, 2), filler, Uint8Array.of(0), message]);
}

const uint16 = (value: number): Uint8Array => Uint8Array.of(value >> 8, value);

/** The same for the same ciphertext, and unpredictable without `secret`. */
export function substituteFor(registry: Registry, secret: Uint8Array, ciphertext: Uint8Array): Substitute {
  const keyedBy = (bytes: Uint8Array): MacKey => {
    const keyed = registry.hmac('sha256').withKey(bytes);
    wipe(bytes);
    return keyed;
  };
  const master = keyedBy(registry.digest('sha256').hash(secret));
  const key = keyedBy(master.compute(ciphertext));
  master.wipe();
  const expand = (label: string, size: number): Uint8Array => {
    const block = (_: unknown, i: number): Uint8Array =>
      key.compute(concatBytes([uint16(i), encodeUtf8(label), uint16(8 * size)]));
    return concatBytes(Array.from({ length: Math.ceil(size / 32) }, block)).subarray(0, size);
  };
  const [bytes, candidates] = [expand('message', ciphertext.length), expand('length', 2 * LENGTH_CANDIDATES)];
  key.wipe();

  const limit = ciphertext.length - PKCS1_OVERHEAD + 1;
  const mask = -1 >>> Math.clz32(limit);
  let length = 0;
  for (let i = 0; i < candidates.length; i += 2) {
    const candidate = ((candidates[i]! << 8) | candidates[i + 1]!) & mask;
    length = choose(isBelow(candidate, limit), candidate, length);
  }
  return { bytes, length };
}

/** Returns the message or the substitute, without branching on which. Wipes both inputs. */
export function decodePkcs1(params: Pkcs1EncryptionParams, block: Uint8Array, substitute: Substitute): Uint8Array {
  let [found, length] = [0, 0];
  for (let i = 2; i < block.length; i++) {
    const isSeparator = ~found & isZero(block[i]!);
    length = choose(isSeparator, block.length - i - 1, length);
    found |= isSeparator;
  }
  let good = found & isZero(block[0]!) & isEqual(block[1]!, 2) & ~isBelow(block.length - PKCS1_OVERHEAD, length);
  if (params.plaintextLength !== undefined) good &= isEqual(length, params.plaintextLength);

  const message = new Uint8Array(params.plaintextLength ?? choose(good, length, substitute.length));
  const start = block.length - message.length;
  for (let i = 0; i < message.length; i++) message[i] = choose(good, block[start + i]!, substitute.bytes[start + i]!);
  wipe(block, substitute.bytes);
  if (params.unsafeExplicitRejection && !good) throw badDecrypt();
  return message;
}
