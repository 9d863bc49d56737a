// What stands behind the registry's hashing methods: each finds an algorithm's description, and then an engine.
import type { AlgorithmInfo, DigestInfo } from '../algorithms/info.ts';
import { CipherbayError } from '../errors.ts';
import type { Chooser, EngineRegistry } from '../registry/engine-registry.ts';
import { Digest } from './digest.ts';
import { Hkdf, Pbkdf2 } from './kdf.ts';
import { resolveHmac } from './mac/hmac.ts';
import { Mac, type NoOptions } from './mac/mac.ts';
import { divertingMac } from './short-keys.ts';

export function unsuitable(info: AlgorithmInfo, wanted: string, base: AlgorithmInfo): CipherbayError {
  return new CipherbayError('ERR_INVALID_ARGUMENT', `${info.name} needs ${wanted}, which ${base.name} is not`);
}

function digestUnder(registry: EngineRegistry, info: AlgorithmInfo, name: string): DigestInfo {
  const digest = registry.catalogue.get('digest', name);
  if (digest.xof) throw unsuitable(info, 'a digest of fixed size', digest);
  return digest;
}

export const chooseDigest: Chooser<Digest> = (registry, name, choice) => {
  const info = registry.catalogue.get('digest', name);
  const selected = registry.select(info, (engine) => engine.digests?.[info.name], choice);
  return new Digest(info, selected);
};

export const chooseHmac: Chooser<Mac<NoOptions>> = (registry, name, choice) => {
  const info = registry.catalogue.get('mac', 'hmac');
  const digest = digestUnder(registry, info, name);
  const selected = registry.select(info, (engine) => resolveHmac(engine, digest), choice, digest);
  return new Mac({ ...info, size: digest.size }, divertingMac(selected));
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
