import type { AeadInfo, CipherInfo, MacInfo } from '../../algorithms/info.ts';
import { copyBytes } from '../../bytes/bytes.ts';
import type { Engine } from '../../engine/engine.ts';
import type { MacOptions } from '../../engine/symmetric.ts';
import { CipherbayError } from '../../errors.ts';
import type { OptionNames } from '../../option-names.ts';
import { type AeadKeyOptions, checkTagLength } from '../aead/aead.ts';
import { gcmParts } from '../aead/gcm.ts';
import { checkBytes } from '../../bytes/checks.ts';
import { checkInteger, checkLength, EMPTY } from '../checks.ts';
import { checkCipherKey } from '../cipher.ts';
import { modeKeysOf } from '../modes/mode-key.ts';
import { buffered } from '../stream.ts';
import { cmac } from './cmac.ts';
import type { MacKeying, NoOptions } from './mac.ts';

export interface GmacOptions extends AeadKeyOptions {
  /** Must differ for every message under one key. */
  readonly nonce: Uint8Array;
}

export const GMAC_NAMES: OptionNames<GmacOptions> = { nonce: 'bytes', tagLength: 'number' };
export const MAC_NAMES: OptionNames<MacOptions> = {
  size: 'number',
  custom: 'bytes',
  salt: 'bytes',
  xof: 'boolean',
  compressionRounds: 'number',
  finalRounds: 'number',
};

export function resolveCmac(engine: Engine, info: CipherInfo): MacKeying<NoOptions> | undefined {
  const withKey = modeKeysOf(engine, info);
  return withKey && ((key) => cmac(withKey(checkCipherKey(info, key)), info.blockSize));
}

/** A whole message goes to the engine's GCM. A stream needs its block cipher, or is held until it ends. */
export function resolveGmac(engine: Engine, info: AeadInfo): MacKeying<GmacOptions> | undefined {
  const [aead, withKey] = [engine.aeads?.[info.name], modeKeysOf(engine, info)];
  if (!aead && !withKey) return undefined;
  return (key, options) => {
    checkLength(info.name, 'key', key, info.keyLength);
    const nonce = copyBytes(checkLength('gmac', 'nonce', options.nonce ?? EMPTY, ...info.nonceLengthRange));
    const tagLength = checkTagLength(info, options.tagLength);
    const whole = aead?.withKey(key);
    const parts = withKey && gcmParts(withKey(key));
    const compute = whole && ((data: Uint8Array) => whole.seal(nonce, EMPTY, data, tagLength));
    return {
      compute,
      create() {
        const state = parts?.authenticate(nonce) ?? buffered(compute!);
        return { update: (data) => state.update(data), final: () => state.final().slice(0, tagLength) };
      },
      wipe() {
        whole?.wipe?.();
        parts?.wipe();
      },
    };
  };
}

function checkOptions({ name, options: ranges = {} }: MacInfo, options: MacOptions): void {
  for (const [option, value] of Object.entries(options) as [keyof MacOptions, MacOptions[keyof MacOptions]][]) {
    if (value === undefined) continue;
    const range = ranges[option];
    if (!range) throw new CipherbayError('ERR_INVALID_ARGUMENT', `${name} has no option ${option}`);
    const [min, max, step = 1] = range;
    const isBytes = option === 'custom' || option === 'salt';
    const what = `the ${isBytes ? 'length of the ' : ''}${option} of ${name}`;
    const amount = isBytes ? checkBytes(value as Uint8Array, option).length : Number(value);
    if (checkInteger(amount, what, min, max) % step) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `${what} must be a multiple of ${step}`);
    }
  }
}

export function resolveMac(engine: Engine, info: MacInfo): MacKeying<MacOptions> | undefined {
  const mac = engine.macs?.[info.name];
  if (!mac) return undefined;
  return (key, options) => {
    if (info.keyLengthRange) checkLength(info.name, 'key', key, ...info.keyLengthRange);
    checkOptions(info, options);
    return mac.withKey(key, { ...options, size: options.size ?? info.size });
  };
}
