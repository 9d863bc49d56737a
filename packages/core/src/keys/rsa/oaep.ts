// EME-OAEP, RFC 8017 section 7.1.

import { copyBytes, wipe } from '../../bytes/bytes.ts';
import { CipherbayError } from '../../errors.ts';
import type { Registry } from '../../registry/registry.ts';
import type { OaepParams } from '../schemes.ts';
import { applyMgf1 } from './mgf1.ts';
import { choose, isEqual, isZero } from './masks.ts';

/**
 * The one error for every fault of RSA decryption, since telling them apart is Manger's attack.
 *
 * @example
 * if (!paddingIsGood) throw badDecrypt();
 */
export function badDecrypt(): CipherbayError {
  return new CipherbayError(
    'ERR_BAD_DECRYPT',
    'RSA decryption failed: the key or padding is wrong, or the data is damaged',
  );
}

const labelHash = (registry: Registry, { digest, label }: OaepParams): Uint8Array =>
  registry.digest(digest).hash(label ?? new Uint8Array());

export function encodeOaep(registry: Registry, params: OaepParams, message: Uint8Array, size: number): Uint8Array {
  const hash = labelHash(registry, params);
  const mgf = registry.digest(params.mgfDigest!);
  const block = new Uint8Array(size);
  const [seed, data] = [block.subarray(1, 1 + hash.length), block.subarray(1 + hash.length)];
  seed.set(registry.randomBytes(hash.length));
  data.set(hash);
  block[size - message.length - 1] = 1;
  block.set(message, size - message.length);
  applyMgf1(mgf, seed, data);
  applyMgf1(mgf, data, seed);
  return block;
}

/** Wipes the block. */
export function decodeOaep(registry: Registry, params: OaepParams, block: Uint8Array): Uint8Array {
  const hash = labelHash(registry, params);
  const mgf = registry.digest(params.mgfDigest!);
  const [seed, data] = [block.subarray(1, 1 + hash.length), block.subarray(1 + hash.length)];
  applyMgf1(mgf, data, seed);
  applyMgf1(mgf, seed, data);

  let good = isZero(block[0]!);
  for (let i = 0; i < hash.length; i++) good &= isEqual(data[i]!, hash[i]!);
  let [found, start] = [0, 0];
  for (let i = hash.length; i < data.length; i++) {
    const isSeparator = ~found & isEqual(data[i]!, 1);
    start = choose(isSeparator, i + 1, start);
    found |= isSeparator;
    good &= found | isZero(data[i]!);
  }
  const message = good & found ? copyBytes(data.subarray(start)) : undefined;
  wipe(block);
  if (!message) throw badDecrypt();
  return message;
}
