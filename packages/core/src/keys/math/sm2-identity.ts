// What SM2 hashes before a message. Core needs it even where no engine's code for SM2 is loaded.

import type { CurveInfo } from '../../algorithms/key-info.ts';
import { concatBytes } from '../../bytes/bytes.ts';
import { bigIntToBytes } from '../../bytes/integer.ts';
import { mod } from './modular.ts';

/** Section 5.5: what is hashed into Z, which goes before the message. `point` is uncompressed. */
export function sm2Identity({ p, a, b, gx, gy, size }: CurveInfo, point: Uint8Array, id: Uint8Array): Uint8Array {
  const constants = [a, b, gx, gy].map((value) => bigIntToBytes(mod(value, p), size));
  return concatBytes([bigIntToBytes(BigInt(8 * id.length), 2), id, ...constants, point.subarray(1)]);
}
