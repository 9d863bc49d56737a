import { checkKeyInfo } from '../algorithms/check-key-info.ts';
import { digests } from '../algorithms/digests.ts';
import type { AlgorithmInfo } from '../algorithms/info.ts';
import { keyAlgorithms } from '../algorithms/key-types.ts';
import { hkdf, hmac, pbkdf2, random } from '../algorithms/plain.ts';
import type { Engine } from '../engine/engine.ts';
import type { PrivateKey } from '../keys/handles.ts';
import type { LoadKeyOptions } from '../keys/load.ts';
import type { PrivateKeySource } from '../keys/sources/types.ts';
import type { Aead } from '../symmetric/aead/aead.ts';
import type { Cipher } from '../symmetric/cipher.ts';
import type { Kdf } from '../symmetric/named-kdf.ts';
import type { Scrypt } from '../symmetric/scrypt.ts';
import type { Mac, NoOptions } from '../symmetric/mac/mac.ts';
import type { GmacOptions } from '../symmetric/mac/mac-from-engine.ts';
import { offersHashingOrKeys } from '../engine/offers.ts';
import { CipherbayError } from '../errors.ts';
import { type SecretKeyParts, secretKeyParts } from './secret-key-parts.ts';
import type { RegistryOptions } from './engine-registry.ts';
import { DigestRegistry } from './digest-registry.ts';
import type { EngineChoice } from './preferences.ts';
import type { EngineHandle } from './engine-handle.ts';

/** Resolves algorithms from engines. Make one with {@link createRegistry}. */
export class Registry extends DigestRegistry {
  readonly #secretKeys: SecretKeyParts | undefined;

  /** @internal */
  constructor(engines: readonly Engine[], options: RegistryOptions, secretKeys?: SecretKeyParts) {
    const known = [...digests, ...(secretKeys?.known ?? [hmac, hkdf, pbkdf2]), ...keyAlgorithms, random];
    super(engines, options, known, secretKeys?.offers ?? offersHashingOrKeys);
    this.#secretKeys = secretKeys;
  }

  #parts(): SecretKeyParts {
    if (this.#secretKeys) return this.#secretKeys;
    throw new CipherbayError(
      'ERR_NOT_IMPLEMENTED',
      'this registry has only digests and keys; make one with createRegistry',
    );
  }

  override add(engine: Engine): EngineHandle {
    for (const info of Array.isArray(engine?.algorithms) ? (engine.algorithms as readonly AlgorithmInfo[]) : [])
      if (info?.kind === 'key') checkKeyInfo(this.catalogue, engine.id, info);
    return super.add(engine);
  }

  /**
   * A cipher without authentication, or a key wrap. New designs should use {@link aead}.
   *
   * @example
   * registry.cipher('aes-256-cbc').encrypt(key, iv, plaintext);
   */
  cipher(name: string, choice?: EngineChoice): Cipher {
    return this.remember('cipher', name, choice, this.#parts().chooseCipher);
  }

  /**
   * An authenticated cipher.
   *
   * @example
   * registry.aead('aes-256-gcm').withKey(key).seal(nonce, plaintext, aad);
   */
  aead(name: string, choice?: EngineChoice): Aead {
    return this.remember('aead', name, choice, this.#parts().chooseAead);
  }

  /**
   * CMAC (SP 800-38B) over a block cipher, which is named in CBC mode as in OpenSSL.
   *
   * @example
   * registry.cmac('aes-128-cbc').withKey(key).compute(message);
   */
  cmac(cipher: string, choice?: EngineChoice): Mac<NoOptions> {
    return this.remember('cmac', cipher, choice, this.#parts().chooseCmac);
  }

  /**
   * GMAC (SP 800-38D). A key and nonce together must authenticate only one message.
   *
   * @example
   * registry.gmac('aes-128-gcm').withKey(key, { nonce }).compute(message);
   */
  gmac(aead: string, choice?: EngineChoice): Mac<GmacOptions> {
    return this.remember('gmac', aead, choice, this.#parts().chooseGmac);
  }

  /**
   * A MAC that stands alone: Poly1305 (whose key is for one message only), SipHash, KMAC or keyed BLAKE2.
   *
   * @example
   * registry.mac('kmac256').withKey(key, { size: 32 }).compute(message);
   */
  mac(name: string, choice?: EngineChoice): Mac {
    return this.remember('mac', name, choice, this.#parts().chooseMac);
  }

  /**
   * A KDF that takes its parameters by name, as its description lists them: Argon2, scrypt, PBKDF2, HKDF, bcrypt, or
   * one that an engine brings.
   *
   * @example
   * const key = await registry.kdf('argon2id').deriveAsync({ password, salt }, 32);
   */
  kdf(name: string, choice?: EngineChoice): Kdf {
    return this.remember('kdf', name, choice, this.#parts().chooseKdf);
  }

  /**
   * Derives keys from a password, at a cost in memory as well as time.
   *
   * @example
   * registry.scrypt().derive(password, salt, { N: 2 ** 17, r: 8, p: 1 }, 32);
   */
  scrypt(choice?: EngineChoice): Scrypt {
    return this.remember('scrypt', 'scrypt', choice, this.#parts().chooseScrypt);
  }

  /**
   * A private key from an engine's URI, the contents of a key file in any format, a JWK, a `KeyObject` or a `CryptoKey`.
   *
   * @example
   * const key = await registry.loadKey('pkcs11:token=ca;object=root', { pin });
   * const other = await registry.loadKey(await readFile('key.pem'), { password });
   */
  async loadKey(from: PrivateKeySource, options?: LoadKeyOptions): Promise<PrivateKey> {
    return (await import('../keys/sources/load.ts')).privateKeyFrom(this, from, options);
  }

  /** Whether an engine that may be used offers the algorithm. An unknown name is simply not offered. */
  has(name: string, choice?: EngineChoice): boolean {
    const info = this.catalogue.find(name);
    if (!info) return false;
    const offers = this.#secretKeys?.offers ?? offersHashingOrKeys;
    return this.candidates(info, choice).some((engine) => engine.available && offers(engine.init(), info));
  }
}

/**
 * Makes a registry from engines in order of preference.
 *
 * @example
 * const registry = createRegistry([nativeEngine(), wasmEngine(), jsEngine()]);
 */
export function createRegistry(engines: readonly Engine[], options: RegistryOptions = {}): Registry {
  return new Registry(engines, options, secretKeyParts());
}

/**
 * Makes a registry for a page that signs or verifies, and encrypts nothing. It has digests, HMAC, HKDF, PBKDF2 and
 * keys. Its other methods throw, so that a bundle carries none of core's cipher modes, MACs and KDFs.
 *
 * @example
 * const registry = createKeyRegistry([jsEngineOf([sha2Family(), rsaFamily(), primeCurveFamily()])]);
 */
export function createKeyRegistry(engines: readonly Engine[], options: RegistryOptions = {}): Registry {
  return new Registry(engines, options);
}
