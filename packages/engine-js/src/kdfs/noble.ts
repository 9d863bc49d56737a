// Core has already applied the caller's limit on memory. noble reports its progress, which is the chance to cancel.
import type { KdfImplementation, ScryptImplementation } from '@cipherbay/core';
import { throwIfAborted } from '@cipherbay/core/engine/base';
import {
  argon2d,
  argon2dAsync,
  argon2i,
  argon2iAsync,
  argon2id,
  argon2idAsync,
  type ArgonOpts,
} from '@noble/hashes/argon2.js';
import { scryptAsync, scrypt as scryptSync } from '@noble/hashes/scrypt.js';

type Values<Bytes extends string, Count extends string> = Record<Bytes | 'password' | 'salt', Uint8Array> &
  Record<Count, number>;
type ScryptValues = Values<never, 'N' | 'r' | 'p'>;
type Argon2Values = Values<'secret' | 'associatedData', 'memory' | 'passes' | 'lanes' | 'version'>;

const cancelling = (signal: AbortSignal | undefined): Pick<ArgonOpts, 'onProgress'> =>
  signal ? { onProgress: () => throwIfAborted(signal) } : {};

export const scrypt: ScryptImplementation = (password, salt, cost, dkLen) =>
  scryptSync(password, salt, { ...cost, dkLen, maxmem: Number.MAX_SAFE_INTEGER });

export const scryptKdf: KdfImplementation = {
  derive: ({ password, salt, ...cost }: ScryptValues, length) => scrypt(password, salt, cost, length),
  deriveAsync: ({ password, salt, ...cost }: ScryptValues, dkLen, { signal }) =>
    scryptAsync(password, salt, { ...cost, dkLen, maxmem: Number.MAX_SAFE_INTEGER, ...cancelling(signal) }),
};

function argon2Options(values: Argon2Values, dkLen: number): ArgonOpts {
  const { memory: m, passes: t, lanes: p, version, secret: key, associatedData: personalization } = values;
  return { m, t, p, version, key, personalization, dkLen, maxmem: 2 ** 32 - 1 };
}

function argon2(atOnce: typeof argon2id, inSlices: typeof argon2idAsync): KdfImplementation {
  return {
    derive: (values: Argon2Values, length) => atOnce(values.password, values.salt, argon2Options(values, length)),
    deriveAsync: (values: Argon2Values, length, { signal }) =>
      inSlices(values.password, values.salt, { ...argon2Options(values, length), ...cancelling(signal) }),
  };
}

export const argon2Kdfs = (): Record<string, KdfImplementation> => ({
  argon2id: argon2(argon2id, argon2idAsync),
  argon2i: argon2(argon2i, argon2iAsync),
  argon2d: argon2(argon2d, argon2dAsync),
});
