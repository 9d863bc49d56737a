// AES on one block, for modes that are serial, by Hamburg's vector-permute method. Every table has sixteen entries and
// is looked up within a register, so no address depends on a secret.
//
// A byte is held as two nibbles, k + it, with k and i in GF(2^4) and t^2 = at + a. With j = i + k, its inverse is
//   (1 + t/a + t/a^2) / (j + 1/(1/i + a/k))  +  (t/a^2) / (i + 1/(1/j + a/k))
// in which each step is a function of one nibble.
import { forRange, i8x16, i16x8, permuteBytes, times, v128, type Vector } from '../../dsl/index.ts';
import { affine, generator, invert, multiply, power, sum } from './field.ts';
import { below, type Schedule, shiftedRows } from './schedule.ts';

type ByteMap = (byte: number) => number;

/** The element of GF(2^4) that each nibble stands for. */
const NIBBLES = times(16, (nibble) => sum(times(4, (bit) => ((nibble >> bit) & 1) * power(generator(4), bit))));
const T = times(256).find((t) => !NIBBLES.includes(t) && (t ^ power(t, 16)) === power(t, 17))!;
const A = power(T, 17);
const FROM_TOWER = times(256, (byte) => NIBBLES[byte & 15]! ^ multiply(NIBBLES[byte >> 4]!, T));

/** Stands for 1/0. It survives the addition of a nibble, and looks up as zero. */
const INFINITY = 0x80;

const toTower: ByteMap = (byte) => FROM_TOWER.indexOf(byte);
const lookUp = (entry: ByteMap, nibbles: Vector): Vector => i8x16.swizzle(i8x16.const(...times(16, entry)), nibbles);
const divide = (numerator: number, nibbles: Vector): Vector =>
  lookUp((n) => (n === 0 ? INFINITY : NIBBLES.indexOf(multiply(numerator, invert(NIBBLES[n]!)))), nibbles);

/** The low and the high nibble of each byte. */
export function nibblesOf(bytes: Vector): [Vector, Vector] {
  return [v128.and(bytes, i8x16.const(15)), v128.and(i16x8.shr(bytes, 4), i8x16.const(15))];
}

function enterTower(bytes: Vector): Vector {
  const [low, high] = nibblesOf(bytes);
  return v128.xor(
    lookUp(toTower, low),
    lookUp((n) => toTower(n << 4), high),
  );
}

/** Inverts each byte. The result gives any linear `map` of the S-box's output, without the constant. */
function substitute(state: Vector): (map: ByteMap) => Vector {
  const [k, i] = nibblesOf(state);
  const j = v128.xor(i, k);
  const shared = divide(A, k);
  const denominator = (x: Vector, y: Vector): Vector => v128.xor(y, divide(1, v128.xor(divide(1, x), shared)));
  const second = multiply(T, invert(power(A, 2)));
  const fractions = [
    { numerator: 1 ^ multiply(T, invert(A)) ^ second, nibbles: denominator(i, j) },
    { numerator: second, nibbles: denominator(j, i) },
  ];
  return (map) =>
    v128.xor(
      ...fractions.map(({ numerator, nibbles }) =>
        lookUp((n) => map(affine(multiply(numerator, invert(NIBBLES[n]!)))), nibbles),
      ),
    );
}

/** SubBytes, without the S-box's constant. */
export const substituteBytes = (bytes: Vector): Vector => substitute(enterTower(bytes))((byte) => byte);

export function encryptBlock(schedule: Schedule, block: Vector): Vector {
  const last = schedule.last();
  const state = v128.variable(enterTower(v128.xor(block, schedule.roundKey(0))));
  /** ShiftRows, and then each byte's neighbour `rows` down its column. */
  const shifted = (bytes: Vector, rows: number): Vector => permuteBytes(bytes, (i) => shiftedRows(below(i, rows), 1));

  forRange(16, last, 16, (offset) => {
    const output = substitute(state.get());
    const [once, twice] = [1, 2].map((factor) => output((byte) => toTower(multiply(factor, byte)))) as [Vector, Vector];
    const key = enterTower(schedule.roundKey(offset));
    // MixColumns, as a balanced sum: each round waits for the one before.
    const early = v128.xor(v128.xor(shifted(once, 2), shifted(once, 3)), v128.xor(shifted(twice, 0), key));
    state.set(v128.xor(early, shifted(v128.xor(once, twice), 1)));
  });
  return v128.xor(
    shifted(
      substitute(state.get())((byte) => byte),
      0,
    ),
    schedule.roundKey(last),
  );
}
