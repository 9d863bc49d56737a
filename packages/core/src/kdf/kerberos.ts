// RFC 3961.
import { checkArgument } from '../arguments.ts';
import { wipe } from '../bytes/bytes.ts';
import type { Bytes } from '../bytes/data.ts';
import { checkRegistry } from '../check-registry.ts';
import { CipherbayError } from '../errors.ts';
import type { OptionNames } from '../option-names.ts';
import type { Registry } from '../registry/registry.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import { checkBytes } from '../bytes/checks.ts';
import { checkInteger } from '../symmetric/checks.ts';
import { expandBlocks } from '../symmetric/kdf.ts';
import { checkKdfCall } from './digest-kdfs.ts';

export interface Krb5KdfOptions extends EngineChoice {
  /** A cipher in CBC mode. The output is a key for it. */
  readonly cipher: string;
  /** At most one block. */
  readonly constant: Uint8Array;
}

/** Section 5.1: copies of the input, each turned 13 bits further right, summed in ones' complement. */
function nFold(input: Uint8Array, length: number): Uint8Array {
  const sums = new Uint32Array(length);
  const size = input.length;
  for (let i = 0; i === 0 || i % length || i % size; i++) {
    const bit = (8 * i + 13 * Math.floor(i / size) * (8 * size - 1)) % (8 * size);
    const pair = (input[bit >> 3]! << 8) | input[((bit >> 3) + 1) % size]!;
    sums[i % length]! += (pair >> (8 - (bit & 7))) & 255;
  }
  while (sums.some((sum) => sum > 255)) {
    for (let i = length - 1; i >= 0; i--) {
      sums[(i + length - 1) % length]! += sums[i]! >> 8;
      sums[i]! &= 255;
    }
  }
  return Uint8Array.from(sums);
}

function withOddParity(byte: number): number {
  let parity = 1;
  for (let bit = 1; bit < 8; bit++) parity ^= (byte >> bit) & 1;
  return (byte & 0xfe) | parity;
}

/** Section 6.3.1: each seven random bytes give their lowest bits to an eighth. */
function toDes3Key(random: Uint8Array): Uint8Array {
  return new Uint8Array(24).map((_, i) => {
    const group = random.subarray(7 * (i >> 3)).subarray(0, 7);
    return withOddParity(group[i & 7] ?? group.reduce((last, byte, j) => last | ((byte & 1) << (j + 1)), 0));
  });
}

const NAMES: OptionNames<Krb5KdfOptions> = { cipher: 'string', constant: 'bytes', engine: 'string' };

/** Kerberos's key derivation DK (section 5.1). */
export function krb5Kdf(registry: Registry, key: Uint8Array, options: Krb5KdfOptions): Bytes {
  checkRegistry('krb5Kdf', registry);
  checkArgument(key, 'key', 'bytes');
  checkKdfCall('krb5Kdf', registry, options, NAMES);
  const cipher = registry.cipher(options.cipher, options);
  const { name, mode, blockSize, keyLength } = cipher.info;
  if (mode !== 'cbc') {
    throw new CipherbayError(
      'ERR_INVALID_ARGUMENT',
      `the Kerberos KDF needs a cipher in CBC mode, which ${name} is not`,
    );
  }
  checkInteger(checkBytes(options.constant, 'constant').length, 'the length of the constant', 1, blockSize);
  const first = nFold(options.constant, blockSize);
  const random = expandBlocks(keyLength, (counter, previous) =>
    cipher.encrypt(key, new Uint8Array(blockSize), counter === 1 ? first : previous, { padding: false }),
  );
  if (name !== 'des-ede3-cbc') return random;
  const desKey = toDes3Key(random);
  wipe(random);
  return desKey;
}
