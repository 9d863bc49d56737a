import type { CipherInfo } from '../algorithms/info.ts';
import type { Engine } from '../engine/engine.ts';
import type { CipherKeyOptions, CipherState, Direction } from '../engine/symmetric.ts';
import { EMPTY } from './checks.ts';
import { blockModes, startMode } from './modes/block-modes.ts';
import { aesWrap, aesWrapPadded, des3Wrap } from './modes/key-wrap.ts';
import { BlockStream } from './padding.ts';
import { buffered, type Transform } from './stream.ts';

export interface CipherOptions extends CipherKeyOptions {
  /** Whether ECB and CBC pad as in RFC 5652 section 6.3. The default is true. Other modes never pad. */
  readonly padding?: boolean;
}

/** A transform that can take the last of its input, or all of it, in `final`. */
export interface CipherTransform extends Transform {
  final(data?: Uint8Array): Uint8Array;
}

type Start<T> = (direction: Direction, key: Uint8Array, iv: Uint8Array, options: CipherOptions) => T;
export type StartCipher = Start<CipherTransform>;

function resolveWrap(engine: Engine, info: CipherInfo): StartCipher | undefined {
  const primitive = engine.blockCiphers?.[info.primitive ?? ''];
  const wrap = info.primitive === 'des-ede3' ? des3Wrap(engine) : info.mode === 'wrap' ? aesWrap : aesWrapPadded;
  if (!primitive || !wrap) return undefined;
  return (direction, key, iv, options) => {
    const block = primitive.withKey(key, options);
    const ownIv = Uint8Array.from(iv);
    const whole = buffered((data) => wrap[direction](block, ownIv, data));
    return {
      update: (data) => whole.update(data),
      final(data = EMPTY) {
        whole.update(data);
        return whole.final();
      },
      wipe() {
        whole.wipe?.();
        block.wipe?.();
      },
    };
  };
}

function resolveState(engine: Engine, info: CipherInfo): Start<CipherState> | undefined {
  const whole = engine.ciphers?.[info.name];
  if (whole) return (direction, key, iv, options) => whole.create(direction, key, iv, options);
  const primitive = engine.blockCiphers?.[info.primitive ?? ''];
  if (!primitive || !blockModes[info.mode]) return undefined;
  return (direction, key, iv, options) => {
    const block = primitive.withKey(key, options);
    const state = startMode(info.mode, block, direction, iv);
    return {
      update: (data) => state.update(data),
      wipe() {
        state.wipe?.();
        block.wipe?.();
      },
    };
  };
}

/** The engine's own implementation of a cipher, or else core's mode over its block cipher. */
export function resolveCipher(engine: Engine, info: CipherInfo): StartCipher | undefined {
  if (info.mode.startsWith('wrap')) return resolveWrap(engine, info);
  const start = resolveState(engine, info);
  if (!start) return undefined;
  return (direction, key, iv, options) => {
    const state = start(direction, key, iv, options);
    if (info.blockSize > 1) return new BlockStream(info, state, direction, options.padding ?? true);
    const update = (data: Uint8Array = EMPTY): Uint8Array => (data.length ? state.update(data) : EMPTY);
    return { update, final: update, wipe: () => state.wipe?.() };
  };
}
