// Which keys may serve which algorithms.

import { checkBytes } from '../bytes/checks.ts';
import { CipherbayError } from '../errors.ts';
import type { Jwk } from '../keys/formats/jwk.ts';
import type { PublicKey } from '../keys/handles.ts';
import type { Registry } from '../registry/registry.ts';
import type { MacKey } from '../symmetric/mac/mac.ts';
import type { JwsAlgorithm } from './algorithms.ts';

/** A key for HMAC. Bare bytes are always a key file, so that a public key is never taken for a secret. */
export interface JwsSecret {
  readonly secret: Uint8Array;
}

export interface JwsOptions {
  /** Allows an RSA key below 2048 bits, and a secret that is shorter than its digest. RFC 7518 forbids both. */
  readonly unsafeShortKey?: boolean;
  readonly signal?: AbortSignal;
}

export const JWS_OPTIONS = { unsafeShortKey: 'boolean', signal: 'signal' } as const;

const MIN_RSA_BITS = 2048;

export function secretOf(key: unknown): Uint8Array | undefined {
  if (typeof key !== 'object' || key === null || !('secret' in key) || 'kty' in key) return undefined;
  return checkBytes((key as JwsSecret).secret, "the key's secret");
}

/** The name by which an algorithm lists a key. */
export const kindOfKey = ({ data }: PublicKey): string => ('curve' in data ? data.curve : data.type);

function tooShort(what: string): CipherbayError {
  return new CipherbayError('ERR_INSECURE', `${what}; use a longer one, or set unsafeShortKey`);
}

export function checkKeySize({ schemes, bits }: PublicKey, options: JwsOptions): void {
  if (schemes.includes('rsa-pss') && bits < MIN_RSA_BITS && !options.unsafeShortKey)
    throw tooShort(`a JWS needs an RSA key of ${MIN_RSA_BITS} bits, not ${bits}`);
}

export function withSecret<T>(
  registry: Registry,
  digest: string,
  secret: Uint8Array,
  options: JwsOptions,
  use: (key: MacKey) => T,
): T {
  const { size } = registry.catalogue.get('digest', digest);
  if (secret.length < size && !options.unsafeShortKey)
    throw tooShort(`a JWS with ${digest} needs a secret of ${size} bytes, not ${secret.length}`);
  const key = registry.hmac(digest).withKey(secret);
  try {
    return use(key);
  } finally {
    key.wipe();
  }
}

export function checkKeyFits(alg: string, { keys }: JwsAlgorithm, kind: string): void {
  if (keys.includes(kind)) return;
  const needed = keys[0] === 'secret' ? '{ secret }' : `a key of type ${keys.join(' or ')}`;
  throw new CipherbayError('ERR_KEY_MISMATCH', `${alg} needs ${needed}, but the key is of type ${kind}`);
}

/** Whether the limits that a key states, if it is a JWK, allow this use (RFC 7517 sections 4.2 to 4.4). */
export function jwkAllows(key: unknown, alg: string, operation: 'sign' | 'verify'): boolean {
  const { kty, use = 'sig', key_ops: operations = [operation], alg: only = alg } = (key ?? {}) as Jwk;
  return (
    kty === undefined || (use === 'sig' && only === alg && Array.isArray(operations) && operations.includes(operation))
  );
}
