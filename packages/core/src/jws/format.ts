// The compact and flattened serializations, RFC 7515 sections 7.1 and 7.2.2.

import { isKind } from '../arguments.ts';
import { fromBase64Url } from '../bytes/base64url.ts';
import { isBytes, wrongType } from '../bytes/checks.ts';
import { CipherbayError } from '../errors.ts';
import { isPrivateJwk, type Jwk } from '../keys/formats/jwk.ts';
import { decodeText } from '../pem/text.ts';

/** The protected header. `nonce` and `url` are ACME's, RFC 8555 section 6. */
export interface JwsHeader {
  readonly alg: string;
  readonly kid?: string;
  readonly jwk?: Jwk;
  readonly typ?: string;
  readonly nonce?: string;
  readonly url?: string;
  readonly [name: string]: unknown;
}

/** The flattened JSON form. Each member is base64url. */
export interface FlattenedJws {
  readonly protected: string;
  readonly payload: string;
  readonly signature: string;
}

export interface ParsedJws {
  readonly header: JwsHeader;
  readonly payload: Uint8Array;
  readonly signature: Uint8Array;
  readonly signingInput: string;
}

const malformed = (problem: string): CipherbayError => new CipherbayError('ERR_MALFORMED', `the JWS ${problem}`);
const unsupported = (what: string): CipherbayError =>
  new CipherbayError('ERR_UNSUPPORTED', `a JWS with ${what} is not supported`);

/** What is wrong with the members that this module knows, if anything. */
export function headerFault(header: Jwk): string | undefined {
  if (header.crit !== undefined || (header.b64 ?? true) !== true) throw unsupported('a "crit" or "b64" header');
  const text = ['alg', 'kid', 'typ', 'nonce', 'url'].find((name) => !isKind(header[name], ['string', 'undefined']));
  if (text) return `"${text}" is not a string`;
  // A sender's text in the place of a JWK could be a URI, and make the verifier look in its own key stores.
  const jwk = header.jwk as Jwk | undefined;
  if (jwk === undefined) return undefined;
  const isPublic =
    isKind(jwk, 'object') && typeof jwk.kty === 'string' && !(isPrivateJwk(jwk) || 'k' in jwk || 'keys' in jwk);
  return isPublic ? undefined : '"jwk" is not the JWK of a public key';
}

function parseObject(json: string | Uint8Array, problem: string): Jwk {
  try {
    const strict = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
    const value: unknown = JSON.parse(typeof json === 'string' ? json : strict.decode(json));
    if (isKind(value, 'object')) return value as Jwk;
  } catch {
    // The parser's message would quote the sender's text.
  }
  throw malformed(problem);
}

function membersOf(jws: unknown): Jwk {
  if (isKind(jws, 'object')) return jws as Jwk;
  if (typeof jws !== 'string' && !isBytes(jws)) throw wrongType('jws', 'text, a Uint8Array or an object', jws);
  const text = (typeof jws === 'string' ? jws : decodeText(jws)).trim();
  if (text.startsWith('{')) return parseObject(text, 'is JSON that is truncated or damaged');
  const parts = text.split('.', 6);
  if (parts.length === 5) throw new CipherbayError('ERR_WRONG_OBJECT', 'the input is a JWE, but a JWS is needed');
  if (parts.length !== 3) throw malformed('is neither JSON nor three parts with dots between them');
  return { protected: parts[0], payload: parts[1], signature: parts[2] };
}

export function parseJws(jws: unknown): ParsedJws {
  const members = membersOf(jws);
  if (members.signatures !== undefined) throw unsupported('a list of "signatures"');
  const part = (name: keyof FlattenedJws): Uint8Array => {
    const text = members[name];
    const bytes = typeof text === 'string' ? fromBase64Url(text) : undefined;
    if (bytes) return bytes;
    throw malformed(text === undefined ? `has no "${name}"` : `has a "${name}" that is not base64url without padding`);
  };
  const header = parseObject(part('protected'), 'has a header that is not a JSON object');
  const fault = header.alg === undefined ? '"alg" is missing' : headerFault(header);
  if (fault) throw malformed(`has a header whose ${fault}`);
  const { header: unprotected = {} } = members;
  // Section 7.2.1: the two headers share no name. Nothing else is done with the one that is not signed.
  const isClash = (name: string): boolean => Object.hasOwn(header, name) || name === 'crit' || name === 'b64';
  if (!isKind(unprotected, 'object') || Object.keys(unprotected as Jwk).some(isClash))
    throw malformed('has an unprotected header with a member that must be protected');
  return {
    header: header as JwsHeader,
    payload: part('payload'),
    signature: part('signature'),
    signingInput: `${members.protected as string}.${members.payload as string}`,
  };
}
