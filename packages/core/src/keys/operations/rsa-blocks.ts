// What RSA's signing and verifying share.
import { bigIntToBytes, bytesToBigInt } from '../../bytes/integer.ts';
import type { RsaPublicData } from '../data.ts';
import { recoverablePaddings } from '../rsa/signature-padding.ts';
import type { KeyFacts } from './backend.ts';
import { digestOf, modulusSize } from './parameters.ts';

/** The block for a padding that involves no randomness. */
export function recoverableBlock(
  key: KeyFacts,
  scheme: 'rsa-pkcs1' | 'rsa-x931',
  digest: string,
  hash: Uint8Array,
): Uint8Array {
  const padding = recoverablePaddings[scheme];
  return padding.pad(digest === 'none' ? hash : padding.label(digestOf(key, digest), hash), modulusSize(key));
}

/** n - value. X9.31 sends the smaller of the two, and the verifier knows the block by its last nibble. */
export function negate(key: KeyFacts, value: Uint8Array): Uint8Array {
  return bigIntToBytes((key.data as RsaPublicData).n - bytesToBigInt(value), value.length);
}
