// What stands behind the registry's `kdf` and `scrypt`.
import type { DigestInfo } from '../algorithms/info.ts';
import { concatBytes, copyBytes, wipe } from '../bytes/bytes.ts';
import type { Engine } from '../engine/engine.ts';
import type { KdfImplementation, KdfValues, ScryptCost } from '../engine/symmetric.ts';
import { CipherbayError } from '../errors.ts';
import type { Chooser, EngineRegistry } from '../registry/engine-registry.ts';
import { chooseHkdf, chooseHmac, choosePbkdf2 } from './digest-choosers.ts';
import { uint32 } from './kdf.ts';
import type { MacKey } from './mac/mac.ts';
import { xorInto } from './modes/keystream.ts';
import { Kdf } from './named-kdf.ts';
import { Scrypt } from './scrypt.ts';
import { runInSlices, type Steps } from './steps.ts';

type Secrets<Name extends string> = Record<Name | 'salt', Uint8Array>;
type Pbkdf2Values = Secrets<'password'> & { digest: DigestInfo; iterations: number };

function* pbkdf2Steps(key: MacKey, { salt, iterations, digest }: Pbkdf2Values, length: number): Steps<Uint8Array> {
  const output = new Uint8Array(length);
  try {
    for (let at = 0, counter = 1; at < length; at += digest.size, counter++) {
      let link = key.compute(concatBytes([salt, uint32(counter)]));
      const block = copyBytes(link);
      for (let i = 1; i < iterations; i++) {
        xorInto(block, (link = key.compute(link)));
        if (i % 64 === 0) yield;
      }
      output.set(block.subarray(0, length - at), at);
      wipe(link, block);
      yield;
    }
    return output;
  } finally {
    key.wipe();
  }
}

/** HKDF or PBKDF2, which core builds from an engine's digests. */
function overDigests(registry: EngineRegistry, { id, digests }: Engine, name: string): KdfImplementation | undefined {
  if (!digests) return undefined;
  const choice = { engine: id };
  const accepts = ({ digest }: { digest: DigestInfo }): boolean => digests[digest.name] !== undefined;
  if (name === 'hkdf') {
    return {
      accepts,
      derive: ({ digest, salt, secret, info }: Secrets<'secret' | 'info'> & { digest: DigestInfo }, length) =>
        chooseHkdf(registry, digest.name, choice).derive(salt, secret, info, length),
    };
  }
  if (name !== 'pbkdf2') return undefined;
  return {
    accepts,
    derive: ({ digest, password, salt, iterations }: Pbkdf2Values, length) =>
      choosePbkdf2(registry, digest.name, choice).derive(password, salt, iterations, length, {
        maxIterations: Infinity,
      }),
    deriveAsync(values: Pbkdf2Values, length, { signal }) {
      const { digest, password, salt, iterations } = values;
      const hmac = chooseHmac(registry, digest.name, choice);
      const offThread = digests[digest.name]!.pbkdf2Async?.(password, salt, iterations, length);
      return offThread ?? runInSlices(pbkdf2Steps(hmac.withKey(password), values, length), signal);
    },
  };
}

function scryptOf(engine: Engine): KdfImplementation | undefined {
  const listed = engine.kdfs?.scrypt;
  if (!engine.scrypt) return listed;
  return {
    derive: ({ password, salt, N, r, p }: Secrets<'password'> & Record<keyof ScryptCost, number>, length) =>
      engine.scrypt!(password, salt, { N, r, p }, length),
    deriveAsync: listed?.deriveAsync?.bind(listed),
  };
}

export const chooseKdf: Chooser<Kdf> = (registry, name, choice) => {
  const info = registry.catalogue.get('kdf', name);
  if (info.name === 'des-crypt') {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', "des-crypt derives no keys; use hashPassword's scheme des");
  }
  function pick(engine: Engine, values: KdfValues | undefined): KdfImplementation | undefined {
    const kdf =
      info.name === 'scrypt'
        ? scryptOf(engine)
        : (engine.kdfs?.[info.name] ?? overDigests(registry, engine, info.name));
    return values && kdf?.accepts?.(values) === false ? undefined : kdf;
  }
  return new Kdf(info, registry.catalogue, (values) => registry.select(info, (engine) => pick(engine, values), choice));
};

export const chooseScrypt: Chooser<Scrypt> = (registry, name, choice) => new Scrypt(chooseKdf(registry, name, choice));
