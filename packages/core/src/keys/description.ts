// From a key to its description.

import type { ByteKeyInfo, CurveInfo, KeyInfo } from '../algorithms/key-info.ts';
import { keyAlgorithms } from '../algorithms/key-types.ts';
import { CipherbayError } from '../errors.ts';

/** A key's values, or a request for a key. */
export interface KeyKind {
  readonly type: string;
  readonly curve?: string;
  readonly description?: KeyInfo;
}

const builtIn = new Map(keyAlgorithms.map((info) => [info.name, info]));

/**
 * The description of a key's type or, for an EC key, of its curve.
 *
 * @example
 * describeKey(key.publicKey.data).schemes; // ['ecdsa', 'ecdh']
 */
export function describeKey(key: KeyKind): KeyInfo {
  const name = key.type === 'ec' ? key.curve! : key.type;
  const info = builtIn.get(name) ?? key.description;
  if (info) return info;
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown ${key.type === 'ec' ? 'curve' : 'key type'} "${name}"`);
}

/**
 * The curve of an EC key, or a built-in one by name. Throws `ERR_UNSUPPORTED` for one that cannot be computed with.
 *
 * @example
 * const raw = signatureToRaw(signature, describeCurve('p-256').n);
 */
export function describeCurve(key: string | KeyKind): CurveInfo {
  return describeKey(typeof key === 'string' ? { type: 'ec', curve: key } : key) as CurveInfo;
}

/**
 * The lengths of a key whose halves are strings of bytes, such as an Ed25519 or ML-KEM key.
 *
 * @example
 * const privateKey = randomBytes(keySizes({ type: 'ed448' }).privateKey);
 */
export function keySizes(key: KeyKind): ByteKeyInfo['sizes'] {
  return (describeKey(key) as ByteKeyInfo).sizes;
}
