// How many bits of security keys and signatures give, by SP 800-57 part 1, table 2.

import { bitLength } from '@cipherbay/core/bytes';
import { describeKey, type PublicKey } from '@cipherbay/core/keys';
import type { Certificate } from '../x509/certificate.ts';
import { isWeakDigest, type Signed } from '../x509/signed.ts';
import type { VerifyOptions } from './options.ts';
import type { Fault } from './reasons.ts';
import { keyAt } from './signatures.ts';
import type { Validation } from './validation.ts';
import { unlessMalformed } from '../x509/damage.ts';

const MODULUS_STRENGTH = [
  [15_360, 256],
  [7680, 192],
  [3072, 128],
  [2048, 112],
  [1024, 80],
] as const;

function keyStrength({ bits, data }: PublicKey): number {
  const info = describeKey(data);
  if ('strength' in info) return info.strength || bits >> 1;
  // Some generators make a modulus that is a bit or two short of the size that was asked for.
  const strength = MODULUS_STRENGTH.find(([size]) => bits > size - 8)?.[1] ?? 0;
  return data.type === 'dsa' ? Math.min(strength, bitLength(data.parameters.q) >> 1) : strength;
}

/** A scheme with no digest of its own choosing is as strong as its key. An unknown one fails elsewhere. */
export function hasWeakDigest({ registry, minimumBits }: Validation, signed: Signed): boolean {
  const params = unlessMalformed(() => signed.signatureParams);
  if (minimumBits === 0 || !params || !('digest' in params)) return false;
  return isWeakDigest(params.digest) || 4 * registry.catalogue.get('digest', params.digest).size < minimumBits;
}

/** RFC 5480 section 2.1.1. Only the parameters of a known curve can be admitted. */
function hasForbiddenParameters({ data }: PublicKey, { allowExplicitCurves }: VerifyOptions): boolean {
  if (data.type !== 'ec' || !data.encoding?.explicit) return false;
  return !allowExplicitCurves || describeKey(data).form !== 'curve';
}

export function* strengthFaults(validation: Validation, path: readonly Certificate[]): Generator<Fault, void> {
  for (const [depth, certificate] of path.entries()) {
    const key = keyAt(validation, path, depth);
    if (key && path.length > 1 && hasForbiddenParameters(key, validation.options)) yield [depth, 'explicit-curve'];
    if (key && keyStrength(key) < validation.minimumBits) yield [depth, depth === 0 ? 'weak-key' : 'weak-ca-key'];
    if (depth < path.length - 1 && hasWeakDigest(validation, certificate)) yield [depth, 'weak-digest'];
  }
}
