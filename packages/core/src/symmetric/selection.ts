// What stands behind the registry's symmetric methods: each finds an algorithm's description, and then an engine.
import type { AlgorithmInfo, DigestInfo } from '../algorithms/info.ts';
import { CipherbayError } from '../errors.ts';
import type { Registry } from '../registry/registry.ts';
import type { EngineChoice } from '../registry/selection.ts';
import { Aead } from './aead/aead.ts';
import { resolveAead } from './aead/resolution.ts';
import { resolveCipher } from './cipher-resolution.ts';
import { Cipher } from './cipher.ts';
import { Digest } from './digest.ts';
import { Hkdf, Pbkdf2, Scrypt } from './kdf.ts';
import { Mac } from './mac/mac.ts';
import {
  type GmacOptions,
  type NoOptions,
  resolveCmac,
  resolveGmac,
  resolveHmac,
  resolveMac,
} from './mac/resolution.ts';

export type Chooser<T> = (registry: Registry, name: string, choice: EngineChoice | undefined) => T;

function unsuitable(info: AlgorithmInfo, wanted: string, base: AlgorithmInfo): CipherbayError {
  return new CipherbayError('ERR_INVALID_ARGUMENT', `${info.name} needs ${wanted}, which ${base.name} is not`);
}

function digestUnder(registry: Registry, info: AlgorithmInfo, name: string): DigestInfo {
  const digest = registry.catalogue.get('digest', name);
  if (digest.xof) throw unsuitable(info, 'a digest of fixed size', digest);
  return digest;
}

export const chooseDigest: Chooser<Digest> = (registry, name, choice) => {
  const info = registry.catalogue.get('digest', name);
  const selected = registry.select(info, (engine) => engine.digests?.[info.name], choice);
  return new Digest(info, selected);
};

export const chooseCipher: Chooser<Cipher> = (registry, name, choice) => {
  const info = registry.catalogue.get('cipher', name);
  const selected = registry.select(info, (engine) => resolveCipher(engine, info), choice);
  return new Cipher(info, selected);
};

export const chooseAead: Chooser<Aead> = (registry, name, choice) => {
  const info = registry.catalogue.get('aead', name);
  const selected = registry.select(info, (engine) => resolveAead(engine, info), choice);
  return new Aead(info, selected);
};

export const chooseHmac: Chooser<Mac<NoOptions>> = (registry, name, choice) => {
  const info = registry.catalogue.get('mac', 'hmac');
  const digest = digestUnder(registry, info, name);
  const selected = registry.select(info, (engine) => resolveHmac(engine, digest), choice, digest);
  return new Mac({ ...info, size: digest.size }, selected);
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
  return new Mac({ ...info, size: aead.tagLength }, selected);
};

export const chooseMac: Chooser<Mac> = (registry, name, choice) => {
  const info = registry.catalogue.get('mac', name);
  if (/^[hcg]mac$/.test(info.name)) {
    const message = `${info.name} is built on another algorithm; name that one to registry.${info.name}()`;
    throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
  }
  const selected = registry.select(info, (engine) => resolveMac(engine, info), choice);
  return new Mac(info, selected);
};

function digestKdf<T>(kdf: string, Kdf: new (...parts: ConstructorParameters<typeof Hkdf>) => T): Chooser<T> {
  return (registry, name, choice) => {
    const info = registry.catalogue.get('kdf', kdf);
    const digest = digestUnder(registry, info, name);
    const selected = registry.select(info, (engine) => engine.digests?.[digest.name], choice, digest);
    return new Kdf(info, digest, selected);
  };
}

export const chooseHkdf = /* @__PURE__ */ digestKdf('hkdf', Hkdf);
export const choosePbkdf2 = /* @__PURE__ */ digestKdf('pbkdf2', Pbkdf2);

export const chooseScrypt: Chooser<Scrypt> = (registry, name, choice) => {
  const info = registry.catalogue.get('kdf', name);
  const selected = registry.select(info, (engine) => engine.scrypt?.bind(engine), choice);
  return new Scrypt(info, selected);
};
