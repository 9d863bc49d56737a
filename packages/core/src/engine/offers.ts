import type { AlgorithmInfo } from '../algorithms/info.ts';
import type { Engine } from './engine.ts';

const any = (table: object | undefined): boolean => Object.values(table ?? {}).some(Boolean);

/** Whether an initialised engine can serve an algorithm, itself or through one of core's constructions. */
export function offers(engine: Engine, info: AlgorithmInfo): boolean {
  const { name } = info;
  switch (info.kind) {
    case 'digest':
      return Boolean(engine.digests?.[name]);
    case 'cipher':
      return Boolean(engine.ciphers?.[name] ?? engine.blockCiphers?.[info.primitive ?? '']);
    case 'aead':
      return Boolean(engine.aeads?.[name] ?? engine.blockCiphers?.[info.primitive ?? '']);
    case 'mac':
      if (name === 'hmac') return any(engine.digests);
      if (name === 'cmac') return any(engine.blockCiphers);
      return Boolean(
        name === 'gmac' ? (engine.blockCiphers?.aes ?? engine.aeads?.['aes-256-gcm']) : engine.macs?.[name],
      );
    case 'kdf':
      return name === 'scrypt' ? Boolean(engine.scrypt) : any(engine.digests);
    case 'key':
      return Boolean(engine.keys?.[name]);
    case 'random':
      return Boolean(engine.random);
  }
}
