import type { AeadInfo, CipherInfo } from '../../algorithms/info.ts';
import { copyBytes, wipe } from '../../bytes/bytes.ts';
import type { Engine } from '../../engine/engine.ts';
import type { BlockCipherKey, CipherState } from '../../engine/symmetric.ts';
import { startMode } from './block-modes.ts';

/** A block-cipher key with the two modes that GCM, CCM and CMAC are made of. */
export interface ModeKey {
  readonly block: BlockCipherKey;
  /** Starts encrypting, in the engine's own implementation of the mode where it has one. */
  start(mode: 'cbc' | 'ctr', iv: Uint8Array): CipherState;
  wipe(): void;
}

/** How to key the block cipher under `info`, if the engine has it. */
export function modeKeysOf(engine: Engine, info: CipherInfo | AeadInfo): ((key: Uint8Array) => ModeKey) | undefined {
  const primitive = engine.blockCiphers?.[info.primitive ?? ''];
  if (!primitive) return undefined;
  const family = info.name.slice(0, -info.mode.length);
  return (given) => {
    const key = copyBytes(given);
    const block = primitive.withKey(key, {});
    return {
      block,
      start: (mode, iv) =>
        engine.ciphers?.[family + mode]?.create('encrypt', key, iv, {}) ?? startMode(mode, block, 'encrypt', iv),
      wipe() {
        wipe(key);
        block.wipe?.();
      },
    };
  };
}
