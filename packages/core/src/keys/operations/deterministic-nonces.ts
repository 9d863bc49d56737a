// RFC 6979 section 3.2.

import { concatBytes, wipe } from '../../bytes/bytes.ts';
import { bigIntToBytes } from '../../bytes/integer.ts';
import type { Registry } from '../../registry/registry.ts';
import { truncateDigest } from '../math/dss.ts';
import { byteLength } from '../math/modular.ts';

/** The nonces for one key and digest, in the order in which they are tried. Wipes `secret`. */
export function* deterministicNonces(
  registry: Registry,
  digest: string,
  { secret, order }: { secret: Uint8Array; order: bigint },
  hash: Uint8Array,
): Generator<bigint, never> {
  const { size } = registry.catalogue.get('digest', digest);
  const length = byteLength(order);
  const seed = concatBytes([secret, bigIntToBytes(truncateDigest(hash, order) % order, length)]);
  let key: Uint8Array = new Uint8Array(size);
  let value: Uint8Array = new Uint8Array(size).fill(1);
  const mac = (...parts: Uint8Array[]): Uint8Array => {
    const input = concatBytes(parts);
    const output = registry.hmac(digest).withKey(key).compute(input);
    wipe(input);
    return output;
  };
  const update = (...input: Uint8Array[]): void => {
    key = mac(value, ...input);
    value = mac(value);
  };
  update(Uint8Array.of(0), seed);
  update(Uint8Array.of(1), seed);
  wipe(secret, seed);
  for (; ; update(Uint8Array.of(0))) {
    const blocks = Array.from({ length: Math.ceil(length / size) }, () => (value = mac(value)));
    const nonce = truncateDigest(concatBytes(blocks), order);
    if (nonce > 0n && nonce < order) yield nonce;
  }
}
