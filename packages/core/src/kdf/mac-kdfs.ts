// NIST's KDFs that are defined over a choice of function.
import { checkArgument } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { checkRegistry } from '../check-registry.ts';
import { CipherbayError } from '../errors.ts';
import type { OptionNames } from '../option-names.ts';
import type { Registry } from '../registry/registry.ts';
import { checkInteger, EMPTY } from '../symmetric/checks.ts';
import { expandBlocks, uint32 } from '../symmetric/kdf.ts';
import type { MacKey } from '../symmetric/mac/mac.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import { checkKdfCall, hashParts, KDF_NAMES, type KdfOptions } from './digest-kdfs.ts';

function expandMac(
  key: MacKey,
  length: number,
  input: (counter: Uint8Array, previous?: Uint8Array) => Uint8Array[],
): Uint8Array {
  try {
    return expandBlocks(length, (counter, previous) => {
      const context = key.create();
      for (const part of input(uint32(counter), counter > 1 ? previous : undefined)) context.update(part);
      return context.final();
    });
  } finally {
    key.wipe();
  }
}

export interface SingleStepKdfOptions extends EngineChoice {
  /** Needed unless `mac` is a KMAC. */
  readonly digest?: string;
  /** `hmac`, `kmac128` or `kmac256`. Without it the digest is used bare. */
  readonly mac?: string;
  /** The MAC's key. The default is zeros. */
  readonly salt?: Uint8Array;
  /** The bytes that a KMAC gives at a time: 20, 28, 32, 48, 64 or `length`, which is the default. */
  readonly macLength?: number;
  readonly info?: Uint8Array;
  readonly length: number;
}

/** SP 800-56C section 4.1 gives each KMAC a default salt of this length. */
const KMAC_SALTS: Partial<Record<string, number>> = { kmac128: 164, kmac256: 132 };
const KMAC_LENGTHS = [20, 28, 32, 48, 64];

const SINGLE_STEP_NAMES: OptionNames<SingleStepKdfOptions, KdfOptions> = {
  mac: 'string',
  salt: 'bytes',
  macLength: 'number',
  info: 'bytes',
};

/** The one-step KDF of SP 800-56C section 4, which OpenSSL calls SSKDF. */
export function singleStepKdf(registry: Registry, secret: Uint8Array, options: SingleStepKdfOptions): Bytes {
  checkRegistry('singleStepKdf', registry);
  checkArgument(secret, 'secret', 'bytes');
  checkArgument(options, 'options', 'object');
  checkKdfCall('singleStepKdf', registry, options, KDF_NAMES, SINGLE_STEP_NAMES);
  const { digest, salt, info = EMPTY, length, macLength = length } = options;
  const mac = options.mac === undefined ? undefined : registry.catalogue.get('mac', options.mac).name;
  const input = (counter: Uint8Array): Uint8Array[] => [counter, secret, info];
  const saltLength = KMAC_SALTS[mac ?? ''];
  if (mac && saltLength) {
    if (macLength !== length && !KMAC_LENGTHS.includes(macLength)) {
      const message = `the one-step KDF takes a KMAC of ${KMAC_LENGTHS.join(', ')} or ${length} bytes, not ${macLength}`;
      throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
    }
    const parameters = { custom: encodeUtf8('KDF'), size: macLength };
    return expandMac(registry.mac(mac, options).withKey(salt ?? new Uint8Array(saltLength), parameters), length, input);
  }
  if (digest === undefined || (mac && mac !== 'hmac')) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the one-step KDF needs a digest, HMAC with a digest, or a KMAC');
  }
  if (options.macLength !== undefined)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'only a KMAC has a choice of length');
  if (mac) return expandMac(registry.hmac(digest, options).withKey(salt ?? EMPTY), length, input);
  const hash = registry.digest(digest, options);
  return expandBlocks(length, (counter) => hashParts(hash, ...input(uint32(counter))));
}

export interface KbkdfOptions extends EngineChoice {
  /** Give `digest` for HMAC, or `cipher` for CMAC. */
  readonly digest?: string;
  readonly cipher?: string;
  /** The default is `counter`. */
  readonly mode?: 'counter' | 'feedback';
  readonly label?: Uint8Array;
  readonly context?: Uint8Array;
  /** The first value fed back. */
  readonly seed?: Uint8Array;
  /** Whether a zero byte follows the label. The default is true. */
  readonly useSeparator?: boolean;
  /** Whether the input ends with the output's length in bits. The default is true. */
  readonly useLength?: boolean;
  readonly length: number;
}

const KBKDF_NAMES: OptionNames<KbkdfOptions, KdfOptions> = {
  cipher: 'string',
  mode: 'string',
  label: 'bytes',
  context: 'bytes',
  seed: 'bytes',
  useSeparator: 'boolean',
  useLength: 'boolean',
};

/** The key-based KDF of SP 800-108 sections 4.1 and 4.2, with 32-bit counter and length fields. */
export function kbkdf(registry: Registry, key: Uint8Array, options: KbkdfOptions): Bytes {
  checkRegistry('kbkdf', registry);
  checkArgument(options, 'options', 'object');
  checkKdfCall('kbkdf', registry, options, KDF_NAMES, KBKDF_NAMES);
  const { digest, cipher, mode = 'counter', label = EMPTY, context = EMPTY, seed = EMPTY, length } = options;
  if ((digest === undefined) === (cipher === undefined) || !['counter', 'feedback'].includes(mode)) {
    const message = 'the key-based KDF needs either a digest or a cipher, and the mode counter or feedback';
    throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
  }
  const bits = uint32(8 * checkInteger(length, 'the length', 0, 2 ** 29 - 1));
  const separator = new Uint8Array(options.useSeparator === false ? 0 : 1);
  const fixed = [label, separator, context, options.useLength === false ? EMPTY : bits];
  const mac = digest === undefined ? registry.cmac(cipher!, options) : registry.hmac(digest, options);
  return expandMac(mac.withKey(key), length, (counter, previous = seed) => [
    mode === 'feedback' ? previous : EMPTY,
    counter,
    ...fixed,
  ]);
}
