import type { AlgorithmInfo } from '../algorithms/info.ts';
import { resolveAead } from '../symmetric/aead/resolution.ts';
import { resolveCipher } from '../symmetric/cipher-resolution.ts';
import type { Engine } from './engine.ts';

const any = (table: object | undefined): boolean => Object.values(table ?? {}).some(Boolean);

/** Whether an initialised engine can serve an algorithm, itself or through one of core's constructions. */
export function offers(engine: Engine, info: AlgorithmInfo): boolean {
  const { name } = info;
  switch (info.kind) {
    case 'digest':
      return Boolean(engine.digests?.[name]);
    case 'cipher':
      return Boolean(resolveCipher(engine, info));
    case 'aead':
      return Boolean(resolveAead(engine, info));
    case 'mac':
      if (name === 'hmac') return any(engine.digests);
      if (name === 'cmac') return any(engine.blockCiphers);
      if (name !== 'gmac') return Boolean(engine.macs?.[name]);
      return Boolean(engine.blockCiphers?.aes) || [128, 192, 256].some((bits) => engine.aeads?.[`aes-${bits}-gcm`]);
    case 'kdf':
      if (name === 'des-crypt') return Boolean(engine.desCrypt);
      return name === 'scrypt' ? Boolean(engine.scrypt) : any(engine.digests);
    case 'key':
      return Boolean(engine.keys?.[name]);
    case 'random':
      return Boolean(engine.random);
  }
}
