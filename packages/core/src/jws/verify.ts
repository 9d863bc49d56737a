import { checkArgument, checkItems } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Awaitable } from '../engine/public-key.ts';
import { CipherbayError } from '../errors.ts';
import { asPublicKey } from '../keys/sources/handles.ts';
import type { PublicKeySource } from '../keys/sources/types.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import type { Registry } from '../registry/registry.ts';
import { algorithmNamed } from './algorithms.ts';
import { foundKey, keyFor, type VerifyingKey } from './find-key.ts';
import { type FlattenedJws, type JwsHeader, parseJws } from './format.ts';
import {
  checkKeyFits,
  checkKeySize,
  JWS_OPTIONS,
  jwkAllows,
  type JwsOptions,
  kindOfKey,
  secretOf,
  withSecret,
} from './keys.ts';

export interface VerifyJwsOptions extends JwsOptions {
  /** The values of `alg` that are allowed. */
  readonly algorithms: readonly string[];
}

export interface VerifiedJws {
  /** The protected header alone. */
  readonly header: JwsHeader;
  readonly payload: Bytes;
}

const OPTION_NAMES: OptionNames<VerifyJwsOptions> = { ...JWS_OPTIONS, algorithms: 'array' };

/**
 * Verifies a compact or flattened JWS, and resolves to what was signed. It checks no claims.
 * `key` may be a JWK set, or a function that finds the key from the header, which is not yet verified.
 * That function may not return a URI.
 *
 * A wrong signature is `ERR_BAD_SIGNATURE`, an `alg` that is not allowed `ERR_INSECURE`, and one that the key is not
 * for `ERR_KEY_MISMATCH`.
 *
 * @example
 * const { header, payload } = await verifyJws(registry, publicKey, jws, { algorithms: ['ES256'] });
 */
export async function verifyJws(
  registry: Registry,
  key: VerifyingKey | ((header: JwsHeader) => Awaitable<VerifyingKey>),
  jws: string | Uint8Array | Partial<FlattenedJws>,
  options: VerifyJwsOptions,
): Promise<VerifiedJws> {
  checkRegistry('verifyJws', registry);
  checkArgument(key, 'key', 'string', 'bytes', 'object', 'function');
  checkOptionNames('JWS', options ?? {}, OPTION_NAMES);
  if (!options?.algorithms?.length) {
    const message = "name the allowed algorithms in the options, such as { algorithms: ['ES256'] }";
    throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
  }
  const { algorithms, signal } = options;
  checkItems(algorithms, 'algorithms', 'string');
  for (const name of algorithms) algorithmNamed(name, 'algorithms');

  const { header, payload, signature, signingInput } = parseJws(jws);
  const { alg } = header;
  if (!algorithms.includes(alg)) {
    const named = /^[\w+-]{1,20}$/.test(alg) ? alg : 'an unknown algorithm';
    throw new CipherbayError('ERR_INSECURE', `the JWS uses ${named}, but only ${algorithms.join(', ')} may be used`);
  }
  const algorithm = algorithmNamed(alg, 'the header');
  const source = keyFor(typeof key === 'function' ? foundKey(await key({ ...header })) : key, header);
  if (!jwkAllows(source, alg, 'verify'))
    throw new CipherbayError('ERR_KEY_MISMATCH', `the JWK is not for verifying ${alg}`);
  const secret = secretOf(source);
  const publicKey = secret ? undefined : await asPublicKey(registry, source as PublicKeySource, 'key', signal);
  checkKeyFits(alg, algorithm, publicKey ? kindOfKey(publicKey) : 'secret');
  if (publicKey) checkKeySize(publicKey, options);

  const [{ params }, input] = [algorithm, encodeUtf8(signingInput)];
  const valid =
    params.scheme === 'hmac'
      ? withSecret(registry, params.digest, secret!, options, (mac) => mac.verify(input, signature))
      : await publicKey!.verify(params, input, signature, { signal });
  if (valid) return { header, payload };
  throw new CipherbayError('ERR_BAD_SIGNATURE', 'the JWS was changed, or was signed with another key');
}
