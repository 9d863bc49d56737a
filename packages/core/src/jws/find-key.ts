// From what the verifier gave to the one key that a header means.

import { isKind } from '../arguments.ts';
import { isBytes } from '../bytes/checks.ts';
import { CipherbayError } from '../errors.ts';
import type { Jwk } from '../keys/formats/jwk.ts';
import { isUri } from '../keys/load.ts';
import type { PublicKeySource } from '../keys/sources/types.ts';
import { decodeText } from '../pem/text.ts';
import { JWS_ALGORITHMS } from './algorithms.ts';
import type { JwsHeader } from './format.ts';
import { jwkAllows, type JwsSecret } from './keys.ts';

export type VerifyingKey = PublicKeySource | JwsSecret;

/** What the caller's function found. It may hold the sender's text, and a URI can name a module or a program to run. */
export function foundKey(key: VerifyingKey): VerifyingKey {
  if (typeof key !== 'string' || !isUri(key)) return key;
  const remedy = 'if the sender cannot choose it, open it with loadPublicKey';
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the key that was found from the JWS's header is a URI; ${remedy}`);
}

/** A JWK or a set that came as JSON, whose limits and kids would otherwise go unread. Any other key is itself. */
function parsed(key: VerifyingKey): VerifyingKey {
  const text = typeof key === 'string' ? key : isBytes(key) ? decodeText(key) : '';
  if (!/^\s*\{/.test(text)) return key;
  try {
    const json = JSON.parse(text.trim()) as Jwk;
    return 'kty' in json || Array.isArray(json.keys) ? json : key;
  } catch {
    // The key's reader says what is wrong with it.
    return key;
  }
}

/** RFC 7517 section 4.5: keys of different types may share a kid. */
function isOfType({ kty, crv, alg: named }: Jwk, alg: string): boolean {
  const kind = kty === 'RSA' ? kty : kty === 'AKP' ? named : crv;
  return typeof kind === 'string' && JWS_ALGORITHMS.get(alg)!.keys.includes(kind.toLowerCase());
}

/** The one key of a JWK set that the header means. Any other key is itself. */
export function keyFor(given: VerifyingKey, { alg, kid }: JwsHeader): VerifyingKey {
  const key = parsed(given);
  const keys = (key as Jwk | undefined)?.keys;
  if (!Array.isArray(keys)) return key;
  const named = (keys as Jwk[]).filter(
    (jwk) => isKind(jwk, 'object') && (kid === undefined || jwk.kid === kid) && jwkAllows(jwk, alg, 'verify'),
  );
  const matches = named.length > 1 ? named.filter((jwk) => isOfType(jwk, alg)) : named;
  if (matches.length === 1) return matches[0]!;
  throw new CipherbayError('ERR_NOT_FOUND', `${matches.length} keys of the JWK set match the JWS's "kid" and "alg"`);
}
