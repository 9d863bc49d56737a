// FIPS 46-3. Its tables number bits from 1, starting with the most significant.
import { rotateLeft } from '../words.ts';

/** S1 to S8, a row to each group of hex digits. */
const BOXES = [
  'e4d12fb83a6c5907 0f74e2d1a6cb9538 41e8d62bfc973a50 fc8249175b3ea06d',
  'f18e6b34972dc05a 3d47f28ec01a69b5 0e7ba4d158c6932f d8a13f42b67c05e9',
  'a09e63f51dc7b428 d709346a285ecbf1 d6498f30b12c5ae7 1ad069874fe3b52c',
  '7de3069a1285bc4f d8b56f03472c1ae9 a690cb7df13e5284 3f06a1d8945bc72e',
  '2c417ab6853fd0e9 eb2c47d150fa3986 421bad78f9c5630e b8c71e2d6f09a453',
  'c1af92680d34e75b af427c9561de0b38 9ef528c3704a1db6 432c95fabe17608d',
  '4b2ef08d3c975a61 d0b7491ae35c2f86 14bdc37eaf680592 6bd814a7950fe23c',
  'd2846fb1a93e50c7 1fd8a374c56b0e92 7b419ce206adf358 21e74a8dfc90356b',
];
const P = [
  16, 7, 20, 21, 29, 12, 28, 17, 1, 15, 23, 26, 5, 18, 31, 10, 2, 8, 24, 14, 32, 27, 3, 9, 19, 13, 30, 6, 22, 11, 4, 25,
];
const PC1 = [
  57, 49, 41, 33, 25, 17, 9, 1, 58, 50, 42, 34, 26, 18, 10, 2, 59, 51, 43, 35, 27, 19, 11, 3, 60, 52, 44, 36, 63, 55,
  47, 39, 31, 23, 15, 7, 62, 54, 46, 38, 30, 22, 14, 6, 61, 53, 45, 37, 29, 21, 13, 5, 28, 20, 12, 4,
];
const PC2 = [
  14, 17, 11, 24, 1, 5, 3, 28, 15, 6, 21, 10, 23, 19, 12, 4, 26, 8, 16, 7, 27, 20, 13, 2, 41, 52, 31, 37, 47, 55, 30,
  40, 51, 45, 33, 48, 44, 49, 39, 56, 34, 53, 46, 42, 50, 36, 29, 32,
];
/** How far the key's halves have turned by each round. */
const TURNS = [1, 2, 4, 6, 8, 10, 12, 14, 15, 17, 19, 21, 23, 25, 27, 28];

/** Each box followed by the permutation P. Both tables are filled by the first key. */
const SP = /* @__PURE__ */ new Int32Array(8 * 64);
/** For each bit of a key, the schedule of the key that has that bit alone. */
const KEY_BITS = /* @__PURE__ */ new Int32Array(64 * 32);

function fillTables(): void {
  for (let i = 0; i < SP.length; i++) {
    const [box, row, column] = [i >> 6, ((i >> 4) & 2) | (i & 1), (i >> 1) & 15];
    const output = Number.parseInt(BOXES[box]![17 * row + column]!, 16) << (28 - 4 * box);
    SP[i] = P.reduce((word, from) => (word << 1) | ((output >>> (32 - from)) & 1), 0);
  }
  TURNS.forEach((turn, round) => {
    PC2.forEach((from, to) => {
      const keyBit = PC1[(from > 28 ? 28 : 0) + ((from - 1 + turn) % 28)]! - 1;
      const box = Math.floor(to / 6);
      KEY_BITS[32 * keyBit + 2 * round + (box & 1)]! |= 1 << (31 - 8 * (box >> 1) - (to % 6));
    });
  });
}

/** Two words a round: the key bits for S1, S3, S5 and S7 at the top of each byte, then those for the other boxes. */
export function desSchedule(key: Uint8Array, schedule: Int32Array = new Int32Array(32)): Int32Array {
  if (SP[0] === 0) fillTables();
  for (let i = 0; i < 32; i++) schedule[i] = 0;
  for (let bit = 0; bit < 64; bit++) {
    const mask = (key[bit >> 3]! << (24 + (bit & 7))) >> 31;
    for (let i = 0; i < 32; i++) schedule[i]! ^= KEY_BITS[32 * bit + i]! & mask;
  }
  return schedule;
}

/** Exchanges the bits of one word under `mask` with those `shift` places higher in the word at `high`. */
function exchange(block: Int32Array, high: number, shift: number, mask: number): void {
  const difference = ((block[high]! >>> shift) ^ block[high ^ 1]!) & mask;
  block[high ^ 1]! ^= difference;
  block[high]! ^= difference << shift;
}

export function initialPermutation(block: Int32Array): void {
  exchange(block, 0, 4, 0x0f0f0f0f);
  exchange(block, 0, 16, 0x0000ffff);
  exchange(block, 1, 2, 0x33333333);
  exchange(block, 1, 8, 0x00ff00ff);
  exchange(block, 0, 1, 0x55555555);
}

export function finalPermutation(block: Int32Array): void {
  exchange(block, 0, 1, 0x55555555);
  exchange(block, 1, 8, 0x00ff00ff);
  exchange(block, 1, 2, 0x33333333);
  exchange(block, 0, 16, 0x0000ffff);
  exchange(block, 0, 4, 0x0f0f0f0f);
}

/** crypt(3) lets each bit of its salt exchange two bits of the expansion, which here lie 16 places apart. */
function salted(word: number, mask: number): number {
  const difference = ((word >>> 16) ^ word) & mask;
  return word ^ difference ^ (difference << 16);
}

/** The sixteen rounds between the two permutations. The masks are crypt(3)'s, for S1 and S5 and for S2 and S6. */
export function desRounds(block: Int32Array, schedule: Int32Array, decrypt: boolean, oddMask = 0, evenMask = 0): void {
  let left = block[0]!;
  let right = block[1]!;
  for (let round = 0; round < 16; round++) {
    const at = 2 * (decrypt ? 15 - round : round);
    const odd = salted(rotateLeft(right, 31), oddMask) ^ schedule[at]!;
    const even = salted(rotateLeft(right, 3), evenMask) ^ schedule[at + 1]!;
    const mixed =
      left ^
      SP[odd >>> 26]! ^
      SP[64 + (even >>> 26)]! ^
      SP[128 + ((odd >>> 18) & 63)]! ^
      SP[192 + ((even >>> 18) & 63)]! ^
      SP[256 + ((odd >>> 10) & 63)]! ^
      SP[320 + ((even >>> 10) & 63)]! ^
      SP[384 + ((odd >>> 2) & 63)]! ^
      SP[448 + ((even >>> 2) & 63)]!;
    left = right;
    right = mixed;
  }
  block[0] = right;
  block[1] = left;
}
