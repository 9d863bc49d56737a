// A public key in the forms that other libraries take.

import { checkArgument } from '../../arguments.ts';
import { decodeUtf8 } from '../../bytes/text.ts';
import { refuseRegistry } from '../../check-registry.ts';
import { CipherbayError, messageOf } from '../../errors.ts';
import type { PublicKey } from '../handles.ts';
import { encodePublicJwk } from './jwk.ts';
import { inEncoding } from './parameters.ts';
import { encodeSpki } from './spki.ts';
import {
  plainSpki,
  type PlatformCryptoKey,
  platformSubtle,
  schemeNamed,
  usagesOf,
  type WebAlgorithm,
  webAlgorithmOf,
} from './web-algorithms.ts';

/** The JWK of a public key, with only the members that its type requires. */
export type PublicJwk = {
  kty: string;
  crv?: string;
  x?: string;
  y?: string;
  n?: string;
  e?: string;
  alg?: string;
  pub?: string;
};

export function checkPublicKey(caller: string, publicKey: PublicKey): void {
  refuseRegistry(caller, publicKey);
  checkArgument(publicKey, 'publicKey', 'public key');
}

/**
 * A public key as PEM text.
 *
 * @example
 * const pem = publicKeyToPem(key.publicKey);
 */
export function publicKeyToPem(publicKey: PublicKey): string {
  checkPublicKey('publicKeyToPem', publicKey);
  return decodeUtf8(inEncoding('PUBLIC KEY', encodeSpki(publicKey.data), {}));
}

/**
 * A public key as a JWK object.
 *
 * @example
 * const jwks = { keys: [{ ...publicKeyToJwk(key.publicKey), kid: '2026-1' }] };
 */
export function publicKeyToJwk(publicKey: PublicKey): PublicJwk {
  checkPublicKey('publicKeyToJwk', publicKey);
  return encodePublicJwk(publicKey.data) as PublicJwk;
}

/**
 * A public key as one of the platform's own `CryptoKey`s. By default it is for verifying, and an RSA key is for
 * RSASSA-PKCS1-v1_5 with SHA-256.
 *
 * @example
 * const forPss = await publicKeyToCryptoKey(key.publicKey, { name: 'RSA-PSS', hash: 'SHA-384' });
 */
export async function publicKeyToCryptoKey(
  publicKey: PublicKey,
  algorithm?: string | WebAlgorithm,
): Promise<PlatformCryptoKey> {
  checkPublicKey('publicKeyToCryptoKey', publicKey);
  const chosen = webAlgorithmOf(publicKey, algorithm);
  const [, usages] = usagesOf(schemeNamed(chosen.name));
  try {
    return (await platformSubtle().importKey(
      'spki',
      plainSpki(publicKey.data),
      chosen,
      true,
      usages,
    )) as PlatformCryptoKey;
  } catch (cause) {
    throw new CipherbayError('ERR_UNSUPPORTED', `WebCrypto does not take this key: ${messageOf(cause)}`, { cause });
  }
}
