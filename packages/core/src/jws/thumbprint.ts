import { toBase64Url } from '../bytes/base64url.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { checkRegistry } from '../check-registry.ts';
import { publicKeyToJwk } from '../keys/formats/convert.ts';
import { asPublicKey } from '../keys/sources/handles.ts';
import type { PublicKeySource } from '../keys/sources/types.ts';
import type { Registry } from '../registry/registry.ts';

/**
 * A key's SHA-256 thumbprint (RFC 7638), in base64url.
 *
 * @example
 * const kid = await jwkThumbprint(registry, key.publicKey);
 */
export async function jwkThumbprint(registry: Registry, key: PublicKeySource): Promise<string> {
  checkRegistry('jwkThumbprint', registry);
  // Written afresh, a JWK has just the required members, each in its one form.
  const jwk = publicKeyToJwk(await asPublicKey(registry, key, 'key'));
  return toBase64Url(registry.digest('sha256').hash(encodeUtf8(JSON.stringify(jwk, Object.keys(jwk).toSorted()))));
}
