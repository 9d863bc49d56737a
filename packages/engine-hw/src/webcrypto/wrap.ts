import { CipherbayError, type Registry } from '@cipherbay/core';
import { heldKey } from '@cipherbay/core/engine';
import { checkArgument } from '@cipherbay/core/engine/base';
import type { PrivateKey, PublicKey } from '@cipherbay/core/keys';
import { decodeSpki } from '@cipherbay/core/keys/formats';
import { type CryptoKey, SCHEMES } from './algorithms.ts';
import { privateOperations } from './operations.ts';
import { platformSubtle } from './platform.ts';

export interface CryptoKeys {
  readonly privateKey: CryptoKey;
  /** A private CryptoKey does not tell its public half. This may be the key of a certificate. */
  readonly publicKey: CryptoKey | PublicKey;
}

/**
 * Makes a key handle from a CryptoKey, which need not be extractable. It does the one scheme that the CryptoKey was
 * made for, and is used once to check that the two halves belong together.
 *
 * @example
 * const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign']);
 * const key = await wrapCryptoKey(registry, pair);
 */
export async function wrapCryptoKey(registry: Registry, keys: CryptoKeys): Promise<PrivateKey> {
  checkArgument(registry?.catalogue, 'the catalogue of the registry', 'object');
  checkArgument(keys, 'keys', 'object');
  const { privateKey, publicKey } = keys;
  if (privateKey?.type !== 'private' || !publicKey || ('usages' in publicKey && publicKey.type !== 'public')) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a private CryptoKey and its public key are needed');
  }
  const subtle = platformSubtle();
  const { name, hash } = privateKey.algorithm as { name: string; hash?: { name: string } };
  const row = SCHEMES.find((known) => known.name === name);
  if (!row) throw new CipherbayError('ERR_UNSUPPORTED', `CryptoKeys for ${name} are not supported`);
  if (!privateKey.usages.includes(row.privateUsage)) {
    throw new CipherbayError('ERR_KEY_USAGE', `the CryptoKey lacks the usage "${row.privateUsage}"`);
  }
  const data =
    'data' in publicKey ? publicKey.data : decodeSpki(new Uint8Array(await subtle.exportKey('spki', publicKey)));
  const operations = privateOperations(
    subtle,
    data,
    () => privateKey,
    ({ key }) => key.name === name && key.hash === hash?.name,
  );
  const key = heldKey(registry, 'webcrypto', { publicKey: data, schemes: [row.scheme], operations });
  await key.check().catch((cause: unknown) => {
    if (cause instanceof CipherbayError && cause.code === 'ERR_NOT_IMPLEMENTED') throw cause;
    throw new CipherbayError('ERR_KEY_MISMATCH', 'the CryptoKey does not belong to the public key', { cause });
  });
  return key;
}
