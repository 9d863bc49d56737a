import { checkOptions, isKind } from '../arguments.ts';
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
import { type Chooser, lacking, type RegistryOptions, type Repertoire } from './engine-registry.ts';
import { DigestRegistry } from './digest-registry.ts';
import type { EngineChoice } from './preferences.ts';

/** What stands behind each method. A registry for a page has only some. */
export interface RegistryParts extends Repertoire {
  readonly cipher?: Chooser<Cipher>;
  readonly aead?: Chooser<Aead>;
  readonly cmac?: Chooser<Mac<NoOptions>>;
  readonly gmac?: Chooser<Mac<GmacOptions>>;
  readonly mac?: Chooser<Mac>;
  readonly kdf?: Chooser<Kdf>;
  readonly scrypt?: Chooser<Scrypt>;
  readonly loadKey?: (registry: Registry, from: PrivateKeySource, options?: LoadKeyOptions) => Promise<PrivateKey>;
}

/** Resolves algorithms from engines. Make one with {@link createRegistry}. */
export class Registry extends DigestRegistry {
  readonly #parts: RegistryParts;

  /** @internal */
  constructor(engines: readonly Engine[], options: RegistryOptions, parts: RegistryParts) {
    super(engines, options, parts);
    this.#parts = parts;
  }

  /**
   * A cipher without authentication, or a key wrap. New designs should use {@link aead}.
   *
   * @example
   * registry.cipher('aes-256-cbc').encrypt(key, iv, plaintext);
   */
  cipher(name: string, choice?: EngineChoice): Cipher {
    return this.remember('cipher', name, choice, this.#parts.cipher ?? lacking);
  }

  /**
   * An authenticated cipher.
   *
   * @example
   * registry.aead('aes-256-gcm').withKey(key).seal(nonce, plaintext, aad);
   */
  aead(name: string, choice?: EngineChoice): Aead {
    return this.remember('aead', name, choice, this.#parts.aead ?? lacking);
  }

  /**
   * CMAC (SP 800-38B) over a block cipher, which is named in CBC mode as in OpenSSL.
   *
   * @example
   * registry.cmac('aes-128-cbc').withKey(key).compute(message);
   */
  cmac(cipher: string, choice?: EngineChoice): Mac<NoOptions> {
    return this.remember('cmac', cipher, choice, this.#parts.cmac ?? lacking);
  }

  /**
   * GMAC (SP 800-38D). A key and nonce together must authenticate only one message.
   *
   * @example
   * registry.gmac('aes-128-gcm').withKey(key, { nonce }).compute(message);
   */
  gmac(aead: string, choice?: EngineChoice): Mac<GmacOptions> {
    return this.remember('gmac', aead, choice, this.#parts.gmac ?? lacking);
  }

  /**
   * A MAC that stands alone: Poly1305 (whose key is for one message only), SipHash, KMAC or keyed BLAKE2.
   *
   * @example
   * registry.mac('kmac256').withKey(key, { size: 32 }).compute(message);
   */
  mac(name: string, choice?: EngineChoice): Mac {
    return this.remember('mac', name, choice, this.#parts.mac ?? lacking);
  }

  /**
   * A KDF that takes its parameters by name, as its description lists them: Argon2, scrypt, PBKDF2, HKDF, bcrypt, or
   * one that an engine brings.
   *
   * @example
   * const key = await registry.kdf('argon2id').deriveAsync({ password, salt }, 32);
   */
  kdf(name: string, choice?: EngineChoice): Kdf {
    return this.remember('kdf', name, choice, this.#parts.kdf ?? lacking);
  }

  /**
   * Derives keys from a password, at a cost in memory as well as time.
   *
   * @example
   * registry.scrypt().derive(password, salt, { N: 2 ** 17, r: 8, p: 1 }, 32);
   */
  scrypt(choice?: EngineChoice): Scrypt {
    return this.remember('scrypt', 'scrypt', choice, this.#parts.scrypt ?? lacking);
  }

  /**
   * A private key from an engine's URI, the contents of a key file in any format, a JWK, a `KeyObject` or a `CryptoKey`.
   *
   * @example
   * const key = await registry.loadKey('pkcs11:token=ca;object=root', { pin });
   * const other = await registry.loadKey(await readFile('key.pem'), { password });
   */
  async loadKey(from: PrivateKeySource, options?: LoadKeyOptions): Promise<PrivateKey> {
    if (this.#parts.loadKey) return this.#parts.loadKey(this, from, options);
    return isKind(from, 'private key') ? (from as PrivateKey) : lacking(this, 'loadKey');
  }

  /** Whether an engine that may be used offers the algorithm. An unknown name is simply not offered. */
  has(name: string, choice?: EngineChoice): boolean {
    checkOptions(choice);
    const info = this.catalogue.find(name);
    if (!info) return false;
    return this.candidates(info, choice).some((engine) => engine.available && this.#parts.offers(engine.init(), info));
  }
}
