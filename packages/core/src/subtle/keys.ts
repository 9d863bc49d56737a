// Our handles in the shape of CryptoKeys.

import { wrongType } from '../bytes/checks.ts';
import { bigIntToBytes } from '../bytes/integer.ts';
import { checkRegistry } from '../check-registry.ts';
import { CipherbayError } from '../errors.ts';
import type { RsaPublicData } from '../keys/data.ts';
import { isCryptoKey } from '../keys/formats/crypto-key.ts';
import {
  type PlatformCryptoKey,
  schemeNamed,
  usagesOf,
  type WebAlgorithm,
  webAlgorithmOf,
} from '../keys/formats/web-algorithms.ts';
import type { PrivateKey, PublicKey } from '../keys/handles.ts';
import { asPrivateKey, isPrivateKey } from '../keys/sources/handles.ts';
import type { CryptoKeyLike, PrivateKeySource } from '../keys/sources/types.ts';
import type { Registry } from '../registry/registry.ts';

export class AdaptedKey {
  readonly type: 'private' | 'public';
  readonly extractable: boolean;
  readonly algorithm: WebAlgorithm;
  readonly usages: readonly string[];
  readonly #handle: PrivateKey | PublicKey;

  /** Of `usages`, the key keeps those that suit its half. */
  constructor(
    handle: PrivateKey | PublicKey,
    wanted: string | WebAlgorithm | undefined,
    extractable: boolean,
    usages?: readonly string[],
  ) {
    const publicKey = isPrivateKey(handle) ? handle.publicKey : handle;
    const algorithm = webAlgorithmOf(publicKey, wanted);
    const sizes = algorithm.hash && {
      modulusLength: publicKey.bits,
      publicExponent: bigIntToBytes((publicKey.data as RsaPublicData).e),
    };
    const possible = usagesOf(schemeNamed(algorithm.name))[isPrivateKey(handle) ? 0 : 1];
    this.#handle = handle;
    this.type = isPrivateKey(handle) ? 'private' : 'public';
    this.extractable = extractable;
    this.algorithm = { ...algorithm, ...sizes };
    this.usages = possible.filter((usage) => usages?.includes(usage) ?? true);
    Object.freeze(this);
  }

  /** Libraries tell a key by this. */
  get [Symbol.toStringTag](): string {
    return 'CryptoKey';
  }

  /** Any other key is returned as it is, for the registry to read. */
  static unwrap<Other>(key: AdaptedKey | Other): PrivateKey | PublicKey | Other {
    return key instanceof AdaptedKey ? key.#handle : key;
  }
}

/**
 * A key as a pair that the adapter of {@link createCrypto} takes. The platform's own WebCrypto does not take it.
 * By default it is for signatures, and an RSA key is for RSASSA-PKCS1-v1_5 with SHA-256.
 *
 * @example
 * const keys = await adaptKeyPair(registry, 'pkcs11:token=ca;object=root');
 */
export async function adaptKeyPair(
  registry: Registry,
  key: PrivateKeySource,
  algorithm?: string | WebAlgorithm,
): Promise<{ privateKey: PlatformCryptoKey; publicKey: PlatformCryptoKey }> {
  checkRegistry('adaptKeyPair', registry);
  const handle = await asPrivateKey(registry, key, 'key');
  const [privateKey, publicKey] = [
    new AdaptedKey(handle, algorithm, false),
    new AdaptedKey(handle.publicKey, algorithm, true),
  ];
  return { privateKey, publicKey } as unknown as Record<'privateKey' | 'publicKey', PlatformCryptoKey>;
}

/** Refuses a key that is for another algorithm or use, as WebCrypto does. */
export function checkUse(key: CryptoKeyLike, { name }: WebAlgorithm, usage: string): void {
  if (!isCryptoKey(key)) throw wrongType('key', 'a CryptoKey, such as adaptKeyPair gives', key);
  if (key.algorithm.name === name && key.usages.includes(usage)) return;
  throw new CipherbayError('ERR_KEY_USAGE', `this ${key.type} ${key.algorithm.name} key cannot ${usage} with ${name}`);
}
