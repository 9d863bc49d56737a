// RFC 7518 section 3, RFC 8037, RFC 8812 (ES256K), RFC 9864 (Ed25519 and Ed448), and ML-DSA.

import { CipherbayError } from '../errors.ts';
import type { SignatureParams } from '../keys/schemes.ts';

export interface JwsAlgorithm {
  /** The types or curves of the keys that it takes. */
  readonly keys: readonly string[];
  readonly params: SignatureParams | { readonly scheme: 'hmac'; readonly digest: string };
}

const hmac = (digest: string): JwsAlgorithm => ({ keys: ['secret'], params: { scheme: 'hmac', digest } });
const pkcs1 = (digest: string): JwsAlgorithm => ({ keys: ['rsa'], params: { scheme: 'rsa-pkcs1', digest } });
const pss = (digest: string): JwsAlgorithm => ({
  keys: ['rsa', 'rsa-pss'],
  params: { scheme: 'rsa-pss', digest, mgfDigest: digest, saltLength: 'digest' },
});
const ecdsa = (curve: string, digest: string): JwsAlgorithm => ({
  keys: [curve],
  params: { scheme: 'ecdsa', digest, dsaEncoding: 'ieee-p1363' },
});
const pure = (scheme: 'eddsa' | 'ml-dsa', ...keys: string[]): JwsAlgorithm => ({ keys, params: { scheme } });

/** A key's default is the first that it can do. */
export const JWS_ALGORITHMS: ReadonlyMap<string, JwsAlgorithm> = new Map([
  ['HS256', hmac('sha256')],
  ['HS384', hmac('sha384')],
  ['HS512', hmac('sha512')],
  ['RS256', pkcs1('sha256')],
  ['RS384', pkcs1('sha384')],
  ['RS512', pkcs1('sha512')],
  ['PS256', pss('sha256')],
  ['PS384', pss('sha384')],
  ['PS512', pss('sha512')],
  ['ES256', ecdsa('p-256', 'sha256')],
  ['ES384', ecdsa('p-384', 'sha384')],
  ['ES512', ecdsa('p-521', 'sha512')],
  ['ES256K', ecdsa('secp256k1', 'sha256')],
  ['EdDSA', pure('eddsa', 'ed25519', 'ed448')],
  ['Ed25519', pure('eddsa', 'ed25519')],
  ['Ed448', pure('eddsa', 'ed448')],
  ['ML-DSA-44', pure('ml-dsa', 'ml-dsa-44')],
  ['ML-DSA-65', pure('ml-dsa', 'ml-dsa-65')],
  ['ML-DSA-87', pure('ml-dsa', 'ml-dsa-87')],
]);

export function algorithmNamed(name: string, argument: string): JwsAlgorithm {
  const algorithm = JWS_ALGORITHMS.get(name);
  if (algorithm) return algorithm;
  const known = [...JWS_ALGORITHMS.keys()].join(', ');
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown JWS algorithm "${name}" in ${argument}; use ${known}`);
}
