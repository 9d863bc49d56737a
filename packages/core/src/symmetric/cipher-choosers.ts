// What stands behind the registry's cipher and MAC methods: each finds an algorithm's description, and then an engine.
import { CipherbayError } from '../errors.ts';
import { resolveCipher } from './cipher-from-engine.ts';
import { Cipher } from './cipher.ts';
import type { Chooser } from '../registry/engine-registry.ts';
import { unsuitable } from './digest-choosers.ts';
import { Mac, type NoOptions } from './mac/mac.ts';
import {
  GMAC_NAMES,
  type GmacOptions,
  MAC_NAMES,
  resolveCmac,
  resolveGmac,
  resolveMac,
} from './mac/mac-from-engine.ts';

export const chooseCipher: Chooser<Cipher> = (registry, name, choice) => {
  const info = registry.catalogue.get('cipher', name);
  const selected = registry.select(info, (engine) => resolveCipher(engine, info), choice);
  return new Cipher(info, selected);
};

export const chooseCmac: Chooser<Mac<NoOptions>> = (registry, name, choice) => {
  const info = registry.catalogue.get('mac', 'cmac');
  const cipher = registry.catalogue.get('cipher', name);
  if (cipher.mode !== 'cbc') throw unsuitable(info, 'a cipher in CBC mode', cipher);
  const selected = registry.select(info, (engine) => resolveCmac(engine, cipher), choice, cipher);
  return new Mac({ ...info, size: cipher.blockSize }, selected);
};

export const chooseGmac: Chooser<Mac<GmacOptions>> = (registry, name, choice) => {
  const info = registry.catalogue.get('mac', 'gmac');
  const aead = registry.catalogue.get('aead', name);
  if (aead.mode !== 'gcm') throw unsuitable(info, 'a cipher in GCM mode', aead);
  const selected = registry.select(info, (engine) => resolveGmac(engine, aead), choice, aead);
  return new Mac({ ...info, size: aead.tagLength }, selected, GMAC_NAMES);
};

export const chooseMac: Chooser<Mac> = (registry, name, choice) => {
  const info = registry.catalogue.get('mac', name);
  if (/^[hcg]mac$/.test(info.name)) {
    const message = `${info.name} is built on another algorithm; name that one to registry.${info.name}()`;
    throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
  }
  const selected = registry.select(info, (engine) => resolveMac(engine, info), choice);
  return new Mac(info, selected, MAC_NAMES);
};
