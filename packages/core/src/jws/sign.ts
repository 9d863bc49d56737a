import { checkArgument, checkOptions, isKind } from '../arguments.ts';
import { toBase64Url } from '../bytes/base64url.ts';
import { wrongType } from '../bytes/checks.ts';
import { type Data, dataBytes } from '../bytes/data.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { checkRegistry } from '../check-registry.ts';
import { CipherbayError, messageOf } from '../errors.ts';
import type { PrivateKey } from '../keys/handles.ts';
import { asPrivateKey } from '../keys/sources/handles.ts';
import type { PrivateKeySource } from '../keys/sources/types.ts';
import { checkOptionChoice, checkOptionNames, type OptionNames } from '../option-names.ts';
import type { Registry } from '../registry/registry.ts';
import { algorithmNamed, JWS_ALGORITHMS } from './algorithms.ts';
import { type FlattenedJws, headerFault, type JwsHeader } from './format.ts';
import {
  checkKeyFits,
  checkKeySize,
  JWS_OPTIONS,
  jwkAllows,
  type JwsOptions,
  type JwsSecret,
  kindOfKey,
  secretOf,
  withSecret,
} from './keys.ts';

export interface SignJwtOptions extends JwsOptions {
  /** The protected header. Without an `alg`, the usual one that the key can do is taken. */
  readonly header?: Partial<JwsHeader>;
}

export interface SignJwsOptions extends SignJwtOptions {
  /** `compact` by default. */
  readonly format?: 'compact' | 'flattened';
}

const JWT_NAMES: OptionNames<SignJwtOptions> = { ...JWS_OPTIONS, header: 'object' };
const JWS_NAMES: OptionNames<SignJwsOptions> = { ...JWT_NAMES, format: 'string' };

function json(value: object, name: string): string {
  try {
    return JSON.stringify(value);
  } catch (cause) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the ${name} cannot be JSON: ${messageOf(cause)}`, { cause });
  }
}

function defaultAlgorithm(key: PrivateKey, source: unknown): string {
  const kind = kindOfKey(key.publicKey);
  for (const [alg, { keys, params }] of JWS_ALGORITHMS)
    if (params.scheme !== 'hmac' && keys.includes(kind) && jwkAllows(source, alg, 'sign') && key.supports(params))
      return alg;
  throw new CipherbayError('ERR_KEY_USAGE', `this ${kind} key can do none of the algorithms of JWS`);
}

async function signParts(
  registry: Registry,
  source: PrivateKeySource | JwsSecret,
  payload: Uint8Array,
  options: SignJwtOptions,
): Promise<FlattenedJws> {
  const { signal } = options;
  const fault = headerFault(options.header ?? {});
  if (fault) throw new CipherbayError('ERR_INVALID_ARGUMENT', `the header's ${fault}`);
  const secret = secretOf(source);
  const key = secret ? undefined : await asPrivateKey(registry, source as PrivateKeySource, 'key', signal);
  const { alg = key ? defaultAlgorithm(key, source) : 'HS256', ...rest } = options.header ?? {};
  const algorithm = algorithmNamed(alg, 'the header');
  checkKeyFits(alg, algorithm, key ? kindOfKey(key.publicKey) : 'secret');
  if (!jwkAllows(source, alg, 'sign'))
    throw new CipherbayError('ERR_KEY_USAGE', `the JWK is not for signing with ${alg}`);
  if (key) checkKeySize(key.publicKey, options);

  const parts = { protected: toBase64Url(encodeUtf8(json({ alg, ...rest }, 'header'))), payload: toBase64Url(payload) };
  const input = encodeUtf8(`${parts.protected}.${parts.payload}`);
  const { params } = algorithm;
  const signature =
    params.scheme === 'hmac'
      ? withSecret(registry, params.digest, secret!, options, (mac) => mac.compute(input))
      : await key!.sign(params, input, { signal });
  return { ...parts, signature: toBase64Url(signature) };
}

const compact = (jws: FlattenedJws): string => `${jws.protected}.${jws.payload}.${jws.signature}`;

/**
 * Signs a payload, which may be empty, with any private key or with `{ secret }`.
 *
 * @example
 * const compact = await signJws(registry, key, 'hello', { header: { kid: '2026-1' } });
 * const body = await signJws(registry, key, '', { header: { kid, nonce, url }, format: 'flattened' });
 */
export function signJws(
  registry: Registry,
  key: PrivateKeySource | JwsSecret,
  payload: Data,
  options: SignJwsOptions & { readonly format: 'flattened' },
): Promise<FlattenedJws>;
export function signJws(
  registry: Registry,
  key: PrivateKeySource | JwsSecret,
  payload: Data,
  options?: SignJwsOptions & { readonly format?: 'compact' },
): Promise<string>;
export async function signJws(
  registry: Registry,
  key: PrivateKeySource | JwsSecret,
  payload: Data,
  options: SignJwsOptions = {},
): Promise<string | FlattenedJws> {
  checkRegistry('signJws', registry);
  checkOptions(options);
  checkOptionNames('JWS', options, JWS_NAMES);
  checkOptionChoice('format', options.format, ['compact', 'flattened']);
  const jws = await signParts(registry, key, dataBytes(payload, 'payload'), options);
  return options.format === 'flattened' ? jws : compact(jws);
}

/**
 * Signs claims as a JWT (RFC 7519). It adds none. `exp`, `nbf` and `iat` are seconds since 1970, or dates.
 *
 * @example
 * const token = await signJwt(registry, key, { sub: 'alice', exp: new Date(Date.now() + 600_000) });
 */
export async function signJwt(
  registry: Registry,
  key: PrivateKeySource | JwsSecret,
  claims: object,
  options: SignJwtOptions = {},
): Promise<string> {
  checkRegistry('signJwt', registry);
  checkOptions(options);
  checkArgument(claims, 'claims', 'object');
  checkOptionNames('JWT', options, JWT_NAMES);
  const written: Record<string, unknown> = { ...claims };
  for (const name of ['exp', 'nbf', 'iat']) {
    const time = written[name];
    if (time === undefined || Number.isFinite(time)) continue;
    // As text or null, the time would be passed over by some verifiers, and the token would never expire.
    if (!isKind(time, 'date')) throw wrongType(`the claim ${name}`, 'a number of seconds or a valid Date', time);
    written[name] = Math.floor(Number(time) / 1000);
  }
  const header = { typ: 'JWT', ...options.header };
  return compact(await signParts(registry, key, encodeUtf8(json(written, 'claims')), { ...options, header }));
}
