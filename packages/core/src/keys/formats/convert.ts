// A public key in the forms that other libraries take.

import { checkArgument } from '../../arguments.ts';
import { decodeUtf8 } from '../../bytes/text.ts';
import { refuseRegistry } from '../../check-registry.ts';
import type { PublicKey } from '../handles.ts';
import { encodePublicJwk } from './jwk.ts';
import { inEncoding } from './parameters.ts';
import { encodeSpki } from './spki.ts';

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
