// Who sent a request: RFC 8555 sections 6.2 to 6.5.

import { CipherbayError } from '@cipherbay/core';
import { fromBase64Url } from '@cipherbay/core/internal';
import { type JwsHeader, type JwsSecret, verifyJws } from '@cipherbay/core/jws';
import { loadPublicKey, type PublicKey } from '@cipherbay/core/keys';
import type { Jwk } from '@cipherbay/core/keys/formats';
import { isJson, type Json, parseJson } from '../protocol/json.ts';
import { AcmeError, problem } from '../protocol/problem.ts';
import type { Context } from './context.ts';
import { weaknessOf } from './keys.ts';
import type { Nonces } from './nonces.ts';
import type { Account } from './records.ts';

const SIGNATURES = [
  'ES256',
  'ES384',
  'ES512',
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'EdDSA',
  'Ed25519',
];
const MACS = ['HS256', 'HS384', 'HS512'];

/** A request whose signature, URL and nonce have passed. */
export interface Call {
  /** What the path of every resource follows. */
  readonly base: string;
  readonly url: string;
  /** Nothing, for a POST-as-GET. */
  readonly payload: Json | undefined;
  readonly key: PublicKey;
  /** Nothing, where the request carried its key. */
  readonly account: Account | undefined;
}

export interface AccountCall extends Call {
  readonly account: Account;
}

/** The protected header of a flattened JWS with no other, before anything is verified. */
export function headerOf(jws: unknown): Partial<JwsHeader> {
  const text = isJson(jws) && !('header' in jws || 'signatures' in jws) ? jws.protected : undefined;
  const header = typeof text === 'string' ? parseJson(fromBase64Url(text) ?? new Uint8Array()) : undefined;
  if (!header) throw problem('malformed', 'a flattened JWS with only a protected header is needed');
  if (['alg', 'kid', 'nonce', 'url'].every((name) => ['string', 'undefined'].includes(typeof header[name])))
    return header;
  throw problem('malformed', 'alg, kid, nonce and url are strings');
}

export async function keyFromJwk({ registry }: Context, jwk: unknown): Promise<PublicKey> {
  // Text in the place of the JWK would be taken for a URI of our own.
  if (!isJson(jwk) || typeof jwk.kty !== 'string') throw problem('malformed', 'the jwk is not a JSON Web Key');
  const members = ['kty', 'crv', 'x', 'y', 'n', 'e'].filter((name) => name in jwk).map((name) => [name, jwk[name]]);
  const key = await loadPublicKey(registry, Object.fromEntries(members) as Jwk).catch(() => undefined);
  const fault = key ? weaknessOf(key) : 'the jwk is damaged, or of an unknown type';
  if (fault) throw problem('badPublicKey', fault);
  return key!;
}

/** Checks a JWS's signature and URL, and returns its payload. */
export async function verified(
  { registry }: Context,
  jws: unknown,
  key: PublicKey | JwsSecret,
  url: string,
): Promise<Json | undefined> {
  const algorithms = 'secret' in key ? MACS : SIGNATURES;
  if (!algorithms.includes(headerOf(jws).alg ?? ''))
    throw problem('badSignatureAlgorithm', `alg must be one of ${algorithms.join(', ')}`, { algorithms });
  const { header, payload } = await verifyJws(registry, key, jws as object, { algorithms }).catch((error: unknown) => {
    if (!(error instanceof CipherbayError) || error instanceof AcmeError) throw error;
    if (error.code === 'ERR_INVALID_KEY') throw problem('badPublicKey', error.message);
    throw problem('secret' in key && error.code === 'ERR_BAD_SIGNATURE' ? 'unauthorized' : 'malformed', error.message);
  });
  if (header.url !== url) throw problem('unauthorized', `the JWS was not made for ${url}`);
  const json = parseJson(payload);
  if (!json && payload.length > 0) throw problem('malformed', 'the payload is not a JSON object');
  return json;
}

/** The id in an account's URL. Each server of a CA may go by another origin, so that is not compared. */
export const accountIdIn = (url: unknown): string | undefined =>
  typeof url === 'string' ? /^https?:\/\/.*\/acme\/account\/([\da-f]{32})$/.exec(url)?.[1] : undefined;

export function checkActive(account: Account | undefined): Account {
  if (!account) throw problem('accountDoesNotExist', 'there is no such account');
  if (account.status !== 'valid') throw problem('unauthorized', 'the account is deactivated', { status: 401 });
  return account;
}

/** Where the CA admits only bound accounts, one that was made before that, or whose key was withdrawn, is out. */
async function checkBound(context: Context, { externalAccountBinding: jws }: Account): Promise<void> {
  const { registry, options } = context;
  if (!options.externalAccounts) return;
  const secret = jws && (await options.externalAccounts(headerOf(jws).kid!));
  if (secret && (await verifyJws(registry, { secret }, jws, { algorithms: MACS }).catch(() => false))) return;
  throw problem('unauthorized', 'the account is bound to no external account of this CA; make one with a new key');
}

export async function authenticate(
  context: Context,
  nonces: Nonces,
  { base, url, body }: { readonly base: string; readonly url: string; readonly body: Uint8Array },
  signers: readonly ('jwk' | 'kid')[],
): Promise<Call> {
  const jws = parseJson(body);
  const header = headerOf(jws);
  const given = (['jwk', 'kid'] as const).filter((name) => header[name] !== undefined);
  if (given.length !== 1 || !signers.includes(given[0]!))
    throw problem('malformed', `the header must have ${signers.join(' or ')}, and no other key`);
  const account = given[0] === 'kid' ? await context.records.accounts.get(accountIdIn(header.kid) ?? '') : undefined;
  if (given[0] === 'kid' && !account) checkActive(account);
  const key = await keyFromJwk(context, account?.jwk ?? header.jwk);
  const payload = await verified(context, jws, key, url);
  await nonces.spend(header.nonce);
  if (account) await checkBound(context, checkActive(account));
  return { base, url, payload, key, account };
}

export function payloadOf({ payload }: Call): Json {
  if (!payload) throw problem('malformed', 'this request needs a JSON object as its payload');
  return payload;
}
