// OpenSSL's EVP_SealInit and EVP_OpenInit, which PHP has as openssl_seal and openssl_open. They define no container.

import { checkArgument, checkOptions } from '../arguments.ts';
import { wipe } from '../bytes/bytes.ts';
import type { Bytes } from '../bytes/data.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Direction } from '../engine/symmetric.ts';
import { CipherbayError } from '../errors.ts';
import type { KeyOperationOptions } from '../keys/handles.ts';
import { asPrivateKey, asPublicKey } from '../keys/sources/handles.ts';
import type { PrivateKeySource, PublicKeySource } from '../keys/sources/types.ts';
import type { Registry } from '../registry/registry.ts';
import type { CipherContext } from '../symmetric/stream.ts';

export interface EvpSealing {
  /** One for each recipient, in their order. */
  readonly encryptedKeys: readonly Uint8Array[];
  readonly iv: Bytes;
  /** `EVP_SealUpdate` and `EVP_SealFinal`. With an AEAD, `final` ends with the tag. */
  readonly encryptor: CipherContext;
}

export interface EvpOpenParams {
  readonly cipher: string;
  readonly encryptedKey: Uint8Array;
  readonly iv?: Uint8Array;
}

interface AnyCipher {
  readonly keyLength: number;
  readonly ivLength: number;
  readonly start: (direction: Direction, key: Uint8Array, iv: Uint8Array) => CipherContext;
}

function cipherNamed(registry: Registry, name: string): AnyCipher {
  if (registry.catalogue.find(name)?.kind === 'aead') {
    const aead = registry.aead(name);
    return {
      keyLength: aead.info.keyLength,
      ivLength: aead.info.nonceLength,
      start: (direction, key, iv) => aead.withKey(key)[direction === 'encrypt' ? 'createSealer' : 'createOpener'](iv),
    };
  }
  const cipher = registry.cipher(name);
  return {
    ...cipher.info,
    start: (direction, key, iv) => cipher[direction === 'encrypt' ? 'createEncryptor' : 'createDecryptor'](key, iv),
  };
}

/** Wraps a random key with PKCS#1 v1.5 for each RSA recipient. Unless the cipher is an AEAD, nothing detects a change. */
export async function unsafeEvpSealInit(
  registry: Registry,
  recipients: readonly PublicKeySource[],
  cipher: string,
  options: KeyOperationOptions = {},
): Promise<EvpSealing> {
  checkRegistry('unsafeEvpSealInit', registry);
  checkArgument(cipher, 'cipher', 'string');
  checkArgument(recipients, 'recipients', 'array');
  const keys = await Promise.all(recipients.map((key) => asPublicKey(registry, key, 'an item of recipients')));
  if (keys.length === 0) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'an envelope needs at least one recipient');
  const { keyLength, ivLength, start } = cipherNamed(registry, cipher);
  const [key, iv] = [registry.randomBytes(keyLength), registry.randomBytes(ivLength)];
  try {
    const encryptedKeys: Uint8Array[] = [];
    for (const recipient of keys)
      encryptedKeys.push(await recipient.encrypt({ scheme: 'rsa-pkcs1-encryption' }, key, options));
    return { encryptedKeys, iv, encryptor: start('encrypt', key, iv) };
  } finally {
    wipe(key);
  }
}

/** Returns the decryptor. A wrong or forged key is rejected implicitly: it decrypts to noise, or fails in `final`. */
export async function unsafeEvpOpenInit(
  registry: Registry,
  key: PrivateKeySource,
  params: EvpOpenParams,
  options: KeyOperationOptions = {},
): Promise<CipherContext> {
  checkRegistry('unsafeEvpOpenInit', registry);
  checkArgument(params, 'params', 'object');
  checkOptions(options);
  const { cipher, encryptedKey, iv = new Uint8Array() } = params;
  const { keyLength, start } = cipherNamed(registry, cipher);
  const contentKey = await (
    await asPrivateKey(registry, key, 'key', options.signal)
  ).decrypt({ scheme: 'rsa-pkcs1-encryption', plaintextLength: keyLength }, encryptedKey, options);
  try {
    return start('decrypt', contentKey, iv);
  } finally {
    wipe(contentKey);
  }
}
