// A CryptoKey that cannot be extracted stays with WebCrypto, which is its holder as a token is for its keys.

import { wipe } from '../../bytes/bytes.ts';
import { CipherbayError } from '../../errors.ts';
import type { Registry } from '../../registry/registry.ts';
import { externalKey } from '../external-key.ts';
import { publicKeyObjectOf } from '../formats/crypto-key.ts';
import { readPrivateKey, readPublicKey } from '../formats/read.ts';
import type { PrivateKey, PublicKey } from '../handles.ts';
import type { LoadKeyOptions } from '../load.ts';
import { signatureFromRaw } from '../math/dss-encoding.ts';
import { importPublicKey } from '../public-key.ts';
import type { SchemeParams } from '../schemes.ts';
import {
  plainSpki,
  platformSubtle,
  usagesOf,
  WEB_DIGESTS,
  WEB_SCHEMES,
  type WebAlgorithm,
} from '../formats/web-algorithms.ts';
import type { CryptoKeyLike } from './types.ts';

export async function publicHalfOf(registry: Registry, key: CryptoKeyLike, source: string): Promise<PublicKey> {
  const subtle = platformSubtle();
  if (key.type === 'secret')
    throw new CipherbayError('ERR_WRONG_OBJECT', `${source} is a symmetric key, not half of a key pair`);
  if (key.type === 'private' && key.extractable)
    return (await fromPrivateCryptoKey(registry, key, undefined, { source })).publicKey;
  const half = key.type === 'private' ? await subtle.getPublicKey?.(key, []).catch(() => undefined) : key;
  const spki = half?.extractable ? await subtle.exportKey('spki', half) : publicKeyObjectOf(key);
  if (spki) return readPublicKey(registry, spki, { source });
  const remedy = key.type === 'private' ? 'give the pair, { privateKey, publicKey }' : 'import it as extractable';
  throw new CipherbayError(
    'ERR_NOT_EXPORTABLE',
    `this runtime does not reveal the public values of ${source}; ${remedy}`,
  );
}

/** WebCrypto binds an RSA key to one digest, and has only four. */
function allows({ hash }: WebAlgorithm, params: SchemeParams): boolean {
  if (!('digest' in params)) return true;
  const name = WEB_DIGESTS[params.digest];
  if (hash === undefined) return name !== undefined;
  return name === (hash as { name: string }).name && (!('mgfDigest' in params) || params.mgfDigest === params.digest);
}

function heldByWebCrypto(registry: Registry, key: CryptoKeyLike, publicKey: PublicKey): PrivateKey {
  const subtle = platformSubtle();
  const { name } = key.algorithm;
  const scheme = WEB_SCHEMES[name];
  if (!scheme) throw new CipherbayError('ERR_UNSUPPORTED', `a CryptoKey for ${name} must be extractable`);
  // Our saltLength, label and context are WebCrypto's too, and it passes over the other members.
  const algorithmFor = (params: SchemeParams): WebAlgorithm =>
    ({ ...params, name, hash: 'digest' in params ? WEB_DIGESTS[params.digest] : undefined }) as WebAlgorithm;
  return externalKey(registry, {
    name: 'WebCrypto',
    publicKey,
    schemes: key.usages.includes(usagesOf(scheme)[0][0]!) ? [scheme] : [],
    supports: (params) => allows(key.algorithm, params),
    async sign(params, message) {
      const signature = new Uint8Array(await subtle.sign(algorithmFor(params), key, message));
      return scheme === 'ecdsa' ? signatureFromRaw(signature) : signature;
    },
    async decrypt(params, ciphertext) {
      const plaintext = await subtle.decrypt(algorithmFor(params), key, ciphertext).catch(() => undefined);
      if (plaintext) return new Uint8Array(plaintext);
      throw new CipherbayError('ERR_BAD_DECRYPT', 'decryption failed: the key is wrong, or the data is damaged');
    },
    async derive(peer) {
      const theirs = await subtle.importKey('spki', plainSpki(peer), key.algorithm, true, []);
      return new Uint8Array(await subtle.deriveBits({ name, public: theirs }, key, (publicKey.bits + 7) & ~7));
    },
  });
}

export async function fromPrivateCryptoKey(
  registry: Registry,
  key: CryptoKeyLike,
  publicKey: CryptoKeyLike | undefined,
  options: LoadKeyOptions,
): Promise<PrivateKey> {
  const { source = 'the CryptoKey' } = options;
  if (key.type !== 'private') {
    const held = key.type === 'public' ? 'public' : 'symmetric';
    throw new CipherbayError('ERR_WRONG_OBJECT', `${source} is a ${held} key, but a private key is needed`);
  }
  if (!key.extractable) {
    const told = options.publicKey && !publicKey ? importPublicKey(registry, options.publicKey) : undefined;
    return heldByWebCrypto(registry, key, told ?? (await publicHalfOf(registry, publicKey ?? key, source)));
  }
  const pkcs8 = new Uint8Array(await platformSubtle().exportKey('pkcs8', key));
  try {
    return await readPrivateKey(registry, pkcs8, options);
  } finally {
    wipe(pkcs8);
  }
}
