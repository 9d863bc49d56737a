// RFC 2144.
import type { BlockCipherImplementation } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import { bigEndianWords, hexTable, readBigEndian, rotateLeft, writeBigEndian } from '../words.ts';
import { CAST5_BOXES } from './cast5-boxes.ts';
import { twoWordKey } from './word-block.ts';

let table: Int32Array | undefined;

// Section 2.4 works on the bytes x0 to xF and z0 to zF, which here are 0x00 to 0x0f and 0x10 to 0x1f of one array.
// A mixing row is: the word written, the word read, the inputs of S5 to S8, and the input of one more box.
const X_TO_Z = '10 00 0d0f0c0e 08   14 08 10121113 0a   18 0c 17161514 09   1c 04 1a191b18 0b';
const Z_TO_X = '00 18 15171416 10   04 10 00020103 12   08 14 07060504 11   0c 1c 0a090b08 13';
/** That last box for each mixing row, counted from S5. */
const MIXING_BOXES = [2, 3, 0, 1];
/** A subkey's row is the inputs of S5 to S8, and the input of one more box: S5 to S8 for the four rows of a line. */
const SUBKEYS = `
  18191716 12   1a1b1514 16   1c1d1312 19   1e1f1110 1c
  03020c0d 08   01000e0f 0d   07060809 03   05040a0b 07
  13121c1d 19   11101e1f 1c   17161819 12   15141a1b 16
  08090706 03   0a0b0504 07   0c0d0302 08   0e0f0100 0d`;

/** Sixteen masking subkeys, then sixteen rotations. */
function schedule(boxes: Int32Array, key: Uint8Array): Int32Array {
  const [mixings, picks] = [[hexTable(X_TO_Z), hexTable(Z_TO_X)], hexTable(SUBKEYS)];
  const bytes = new Uint8Array(32);
  bytes.set(key);
  const substitute = (row: Uint8Array, lastBox: number): number =>
    [0, 1, 2, 3, lastBox].reduce((sum, box, i) => sum ^ boxes[256 * (4 + box) + bytes[row[i]!]!]!, 0);
  const subkeys = new Int32Array(32);
  for (let i = 0; i < 32; i += 4) {
    MIXING_BOXES.forEach((box, j) => {
      const row = mixings[(i / 4) % 2]!.subarray(7 * j);
      writeBigEndian(bytes, row[0]!, readBigEndian(bytes, row[1]!) ^ substitute(row.subarray(2), box));
    });
    for (let j = 0; j < 4; j++) subkeys[i + j] = substitute(picks.subarray(5 * ((i + j) % 16)), j);
  }
  wipe(bytes);
  return subkeys;
}

/** The three round functions of section 2.2. */
function mix(boxes: Int32Array, subkeys: Int32Array, round: number, data: number): number {
  const type = round % 3;
  const mask = subkeys[round]!;
  const x = rotateLeft(
    type === 0 ? (mask + data) | 0 : type === 1 ? mask ^ data : (mask - data) | 0,
    subkeys[16 + round]! & 31,
  );
  const a = boxes[x >>> 24]!;
  const b = boxes[256 + ((x >>> 16) & 255)]!;
  const c = boxes[512 + ((x >>> 8) & 255)]!;
  const d = boxes[768 + (x & 255)]!;
  return type === 0 ? ((a ^ b) - c + d) | 0 : type === 1 ? (a - b + c) ^ d : (((a + b) ^ c) - d) | 0;
}

export const cast5: BlockCipherImplementation = {
  withKey(key) {
    const boxes = (table ??= bigEndianWords(hexTable(CAST5_BOXES)));
    const subkeys = schedule(boxes, key);
    const rounds = key.length <= 10 ? 12 : 16;
    const run = (decrypt: boolean) => (block: Int32Array) => {
      let left = block[0]!;
      let right = block[1]!;
      for (let i = 0; i < rounds; i++) {
        const mixed = left ^ mix(boxes, subkeys, decrypt ? rounds - 1 - i : i, right);
        left = right;
        right = mixed;
      }
      block[0] = right;
      block[1] = left;
    };
    return twoWordKey(run(false), run(true), [subkeys]);
  },
};
