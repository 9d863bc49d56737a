// Build-time arithmetic in AES's field GF(2^8) (FIPS 197 section 4), and in its subfields GF(2^4), GF(2^2) and GF(2).
import { times } from '../../dsl/index.ts';

/** What the S-box adds last. The kernels move it into the round keys: MixColumns leaves a uniform state as it is. */
export const SBOX_CONSTANT = 0x63;

export const sum = (terms: readonly number[]): number => terms.reduce((a, b) => a ^ b, 0);

/** The powers of 3, which generates the field. */
const POWERS = [1];
for (let x = 1; POWERS.length < 255; POWERS.push(x)) x ^= (x << 1) ^ (x & 0x80 ? 0x11b : 0);
const LOGARITHMS = times(256, (x) => POWERS.indexOf(x));

export const multiply = (a: number, b: number): number => a && b && POWERS[(LOGARITHMS[a]! + LOGARITHMS[b]!) % 255]!;
export const power = (x: number, exponent: number): number => x && POWERS[(LOGARITHMS[x]! * exponent) % 255]!;
/** Zero stays zero. */
export const invert = (x: number): number => power(x, 254);

/** A generator of the subfield of `bits` bits. */
export const generator = (bits: number): number => POWERS[255 / (2 ** bits - 1)]!;

/** The sum of the conjugates of `x`: a linear map from the subfield of `from` bits onto that of `to` bits. */
export const fieldTrace = (x: number, from: number, to: number): number =>
  sum(times(from / to, (i) => power(x, 2 ** (to * i))));

/** The linear part of the S-box's affine map (section 5.1.1). */
export const affine = (x: number): number => sum(times(5, (i) => (x << i) | (x >> (8 - i)))) & 0xff;
export const inverseAffine = (y: number): number => times(256).find((x) => affine(x) === y)!;
