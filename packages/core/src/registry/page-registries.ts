// Registries that leave out of a bundle what most pages never call.
import { aeads } from '../algorithms/aeads.ts';
import { checkDescriptions } from '../algorithms/check-description.ts';
import { digests } from '../algorithms/digests.ts';
import type { AlgorithmInfo } from '../algorithms/info.ts';
import { keyAlgorithms } from '../algorithms/key-types.ts';
import { hkdf, hmac, pbkdf2, random } from '../algorithms/plain.ts';
import type { Engine } from '../engine/engine.ts';
import { offersHashing, offersHashingOrKeys, offersWithAeads } from '../engine/offers.ts';
import { chooseAead } from '../symmetric/aead/aead-chooser.ts';
import { chooseHkdf, choosePbkdf2 } from '../symmetric/digest-choosers.ts';
import { DigestRegistry } from './digest-registry.ts';
import type { RegistryOptions } from './engine-registry.ts';
import { Registry } from './registry.ts';

const digestsAndKeys = (): AlgorithmInfo[] => [...digests, hmac, ...keyAlgorithms, random];

/**
 * Makes a registry of digests, HMAC and keys, for a page that signs or verifies. Its other methods throw
 * `ERR_NOT_IMPLEMENTED`, as `loadKey` does for all but a key handle.
 *
 * @example
 * const registry = createKeyRegistry([jsEngineOf([sha2Family(), rsaFamily(), primeCurveFamily()])]);
 */
export function createKeyRegistry(engines: readonly Engine[], options: RegistryOptions = {}): Registry {
  return new Registry(engines, options, { known: digestsAndKeys(), offers: offersHashingOrKeys });
}

/**
 * {@link createKeyRegistry} with HKDF and the AEADs too, which is all that TLS needs by default.
 *
 * @example
 * const registry = createAeadRegistry([jsEngineOf([sha2Family(), aesFamily(), primeCurveFamily()])]);
 */
export function createAeadRegistry(engines: readonly Engine[], options: RegistryOptions = {}): Registry {
  return new Registry(engines, options, {
    known: [...digestsAndKeys(), hkdf, ...aeads],
    offers: offersWithAeads,
    hkdf: chooseHkdf,
    aead: chooseAead,
  });
}

/**
 * Makes a registry of digests, HMAC, HKDF, PBKDF2 and random bytes alone, so that a bundle carries no other code.
 *
 * @example
 * createDigestRegistry([jsDigestEngine()]).digest('sha256').hash(bytes);
 */
export function createDigestRegistry(engines: readonly Engine[], options: RegistryOptions = {}): DigestRegistry {
  return new DigestRegistry(engines, options, {
    known: [...digests, hmac, hkdf, pbkdf2, random],
    offers: offersHashing,
    hkdf: chooseHkdf,
    pbkdf2: choosePbkdf2,
    check: checkDescriptions,
  });
}
