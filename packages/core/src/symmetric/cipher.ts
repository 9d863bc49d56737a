import type { CipherInfo } from '../algorithms/info.ts';
import { checkOptions } from '../arguments.ts';
import { type Binary, binaryBytes, type Bytes, type Data, dataBytes } from '../bytes/data.ts';
import type { Direction } from '../engine/symmetric.ts';
import { CipherbayError } from '../errors.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import type { Selected } from '../registry/preferences.ts';
import { checkBytes } from '../bytes/checks.ts';
import { checkInteger, checkLength, EMPTY } from './checks.ts';
import type { CipherOptions, CipherTransform, StartCipher } from './cipher-from-engine.ts';
import { CipherContext } from './stream.ts';

const OPTION_NAMES: OptionNames<CipherOptions> = { padding: 'boolean', effectiveKeyBits: 'number' };

/**
 * A cipher without authentication, or a key wrap, bound to the engine that serves it.
 * `iv` is `undefined` or empty for a cipher that has none, and for a key wrap's standard value.
 */
export class Cipher {
  readonly info: CipherInfo;
  readonly engine: string;
  readonly #implementation: StartCipher;

  constructor(info: CipherInfo, { engine, implementation }: Selected<StartCipher>) {
    this.info = info;
    this.engine = engine;
    this.#implementation = implementation;
  }

  createEncryptor(key: Uint8Array, iv?: Uint8Array, options?: CipherOptions): CipherContext<CipherInfo> {
    checkOptions(options);
    return new CipherContext(this.info, this.engine, this.#start('encrypt', key, iv, options));
  }

  createDecryptor(key: Uint8Array, iv?: Uint8Array, options?: CipherOptions): CipherContext<CipherInfo> {
    checkOptions(options);
    return new CipherContext(this.info, this.engine, this.#start('decrypt', key, iv, options), true);
  }

  encrypt(key: Uint8Array, iv: Uint8Array | undefined, data: Data, options?: CipherOptions): Bytes {
    checkOptions(options);
    return runOnce(dataBytes(data, 'data'), this.#start('encrypt', key, iv, options));
  }

  /** Throws `ERR_BAD_DECRYPT` for bad padding, and `ERR_AUTHENTICATION` for a key that does not unwrap. */
  decrypt(key: Uint8Array, iv: Uint8Array | undefined, data: Binary, options?: CipherOptions): Bytes {
    checkOptions(options);
    return runOnce(binaryBytes(data, 'data'), this.#start('decrypt', key, iv, options));
  }

  #start(direction: Direction, key: Uint8Array, iv: Uint8Array = EMPTY, options: CipherOptions = {}): CipherTransform {
    const { name, mode, primitive, ivLength } = this.info;
    checkOptionNames('cipher', options, OPTION_NAMES);
    checkCipherKey(this.info, key);
    if (checkBytes(iv, 'IV').length > 0 || !mode.startsWith('wrap')) checkLength(name, 'IV', iv, ivLength);
    if (options.effectiveKeyBits !== undefined) {
      if (primitive !== 'rc2') throw new CipherbayError('ERR_INVALID_ARGUMENT', `${name} has no effective key size`);
      checkInteger(options.effectiveKeyBits, 'the effective key size', 1, 1024);
    }
    return this.#implementation(direction, key, iv, options);
  }
}

export function checkCipherKey({ name, keyLength, keyLengthRange }: CipherInfo, key: Uint8Array): Uint8Array {
  return checkLength(name, 'key', key, keyLengthRange?.[0] ?? keyLength, keyLengthRange?.[1] ?? keyLength);
}

function runOnce(data: Uint8Array, transform: CipherTransform): Uint8Array {
  try {
    return transform.final(data);
  } finally {
    transform.wipe?.();
  }
}
