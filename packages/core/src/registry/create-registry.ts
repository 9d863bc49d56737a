import { aeads } from '../algorithms/aeads.ts';
import { checkDescriptions } from '../algorithms/check-description.ts';
import { checkKeyInfo } from '../algorithms/check-key-info.ts';
import { ciphers } from '../algorithms/ciphers.ts';
import { digests } from '../algorithms/digests.ts';
import { kdfs } from '../algorithms/kdfs.ts';
import { keyAlgorithms } from '../algorithms/key-types.ts';
import { macs } from '../algorithms/macs.ts';
import { hmac, random } from '../algorithms/plain.ts';
import type { Engine } from '../engine/engine.ts';
import { offers } from '../engine/offers.ts';
import { chooseAead } from '../symmetric/aead/aead-chooser.ts';
import { chooseCipher, chooseCmac, chooseGmac, chooseMac } from '../symmetric/cipher-choosers.ts';
import { chooseHkdf, choosePbkdf2 } from '../symmetric/digest-choosers.ts';
import { chooseKdf, chooseScrypt } from '../symmetric/kdf-choosers.ts';
import type { RegistryOptions } from './engine-registry.ts';
import { Registry } from './registry.ts';

/**
 * Makes a registry from engines in order of preference.
 *
 * @example
 * const registry = createRegistry([nativeEngine(), wasmEngine(), jsEngine()]);
 */
export function createRegistry(engines: readonly Engine[], options: RegistryOptions = {}): Registry {
  return new Registry(engines, options, {
    known: [...digests, ...ciphers, ...aeads, hmac, ...macs, ...kdfs, ...keyAlgorithms, random],
    offers,
    check(engine, catalogue) {
      checkDescriptions(engine);
      for (const info of engine.algorithms ?? []) if (info.kind === 'key') checkKeyInfo(catalogue, engine.id, info);
    },
    hkdf: chooseHkdf,
    pbkdf2: choosePbkdf2,
    cipher: chooseCipher,
    aead: chooseAead,
    cmac: chooseCmac,
    gmac: chooseGmac,
    mac: chooseMac,
    kdf: chooseKdf,
    scrypt: chooseScrypt,
    loadKey: async (...call) => (await import('../keys/sources/load.ts')).privateKeyFrom(...call),
  });
}
