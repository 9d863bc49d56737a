import type { AlgorithmInfo } from '../algorithms/info.ts';
import { resolveAead } from '../symmetric/aead/aead-from-engine.ts';
import { resolveCipher } from '../symmetric/cipher-from-engine.ts';
import type { Engine } from './engine.ts';

const any = (table: object | undefined): boolean => Object.values(table ?? {}).some(Boolean);

/** Whether an initialised engine can serve an algorithm, itself or through one of core's constructions. */
export type Offers = (engine: Engine, info: AlgorithmInfo) => boolean;

/** {@link Offers} for a registry that only hashes. */
export function offersHashing(engine: Engine, { kind, name }: AlgorithmInfo): boolean {
  if (kind === 'digest') return Boolean(engine.digests?.[name]);
  if (kind === 'random') return Boolean(engine.random);
  return ['hmac', 'hkdf', 'pbkdf2'].includes(name) && any(engine.digests);
}

/** {@link Offers} for a registry without ciphers. */
export function offersHashingOrKeys(engine: Engine, info: AlgorithmInfo): boolean {
  if (info.kind !== 'key') return offersHashing(engine, info);
  return 'form' in info && info.schemes.length > 0 && Boolean(engine.keys?.[info.servedBy ?? info.name]);
}

/** {@link Offers} for a registry whose only ciphers are AEADs. */
export function offersWithAeads(engine: Engine, info: AlgorithmInfo): boolean {
  return info.kind === 'aead' ? Boolean(resolveAead(engine, info)) : offersHashingOrKeys(engine, info);
}

/** {@link Offers} for a whole registry. */
export function offers(engine: Engine, info: AlgorithmInfo): boolean {
  const { name } = info;
  if (offersWithAeads(engine, info)) return true;
  switch (info.kind) {
    case 'cipher':
      return Boolean(resolveCipher(engine, info));
    case 'mac':
      if (name === 'cmac') return any(engine.blockCiphers);
      if (name !== 'gmac') return Boolean(engine.macs?.[name]);
      return (
        ['aes', 'aria', 'sm4'].some((block) => engine.blockCiphers?.[block]) ||
        [128, 192, 256].some((bits) => engine.aeads?.[`aes-${bits}-gcm`])
      );
    case 'kdf':
      return (
        Boolean(engine.kdfs?.[name]) ||
        Boolean(name === 'scrypt' ? engine.scrypt : name === 'des-crypt' && engine.desCrypt)
      );
    case 'aead':
    case 'key':
    case 'digest':
    case 'random':
      return false;
  }
}
