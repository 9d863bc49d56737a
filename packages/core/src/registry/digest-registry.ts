import { random } from '../algorithms/plain.ts';
import { checkArgument } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { CipherbayError } from '../errors.ts';
import { chooseDigest, chooseHmac } from '../symmetric/digest-choosers.ts';
import type { Digest } from '../symmetric/digest.ts';
import type { Hkdf, Pbkdf2 } from '../symmetric/kdf.ts';
import type { Mac, NoOptions } from '../symmetric/mac/mac.ts';
import { EngineRegistry, lacking } from './engine-registry.ts';
import type { EngineChoice } from './preferences.ts';

/** A registry of what digests alone can do. Make one with {@link createDigestRegistry}. */
export class DigestRegistry extends EngineRegistry {
  /**
   * @example
   * registry.digest('sha256').hash(bytes);
   * registry.digest('SHA2-256', { engine: 'wasm' }).create().update(a).update(b).final();
   */
  digest(name: string, choice?: EngineChoice): Digest {
    return this.remember('digest', name, choice, chooseDigest);
  }

  /**
   * HMAC (RFC 2104) over a digest.
   *
   * @example
   * registry.hmac('sha256').withKey(key).verify(message, tag);
   */
  hmac(digest: string, choice?: EngineChoice): Mac<NoOptions> {
    return this.remember('hmac', digest, choice, chooseHmac);
  }

  /**
   * Derives keys from a secret that is already strong.
   *
   * @example
   * registry.hkdf('sha256').derive(salt, secret, info, 32);
   */
  hkdf(digest: string, choice?: EngineChoice): Hkdf {
    return this.remember('hkdf', digest, choice, this.repertoire.hkdf ?? lacking);
  }

  /**
   * Derives keys from a password.
   *
   * @example
   * registry.pbkdf2('sha256').derive(password, salt, 600_000, 32);
   */
  pbkdf2(digest: string, choice?: EngineChoice): Pbkdf2 {
    return this.remember('pbkdf2', digest, choice, this.repertoire.pbkdf2 ?? lacking);
  }

  /** Secure random bytes. */
  randomBytes(length: number, choice?: EngineChoice): Bytes {
    checkArgument(length, 'length', 'number');
    if (!Number.isSafeInteger(length) || length < 0) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `cannot make ${length} random bytes`);
    }
    const fill = this.remember('random', '', choice, () =>
      this.select(random, (engine) => engine.random?.bind(engine), choice),
    );
    const bytes = new Uint8Array(length);
    fill.implementation(bytes);
    return bytes;
  }
}
