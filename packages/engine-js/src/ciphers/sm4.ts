// GB/T 32907-2016.
import type { BlockCipherImplementation } from '@cipherbay/core';
import { bigEndianWords, hexTable, rotateLeft } from '../words.ts';
import { type BlockFunction, fourWordKey } from './word-block.ts';

const BOX = `
  d690e9fecce13db716b614c228fb2c052b679a762abe04c3aa44132649860699
  9c4250f491ef987a33540b43edcfac62e4b31ca9c908e89580df94fa758f3fa6
  4707a7fcf37317ba83593c19e6854fa8686b81b27164da8bf8eb0f4b70569d35
  1e240e5e6358d1a225227c3b01217887d40046579fd327524c3602e7a0c4c89e
  eabf8ad240c738b5a3f7f2cef96115a1e0ae5da49b341a55ad933230f58cb1e3
  1df6e22e8266ca60c02923ab0d534e6fd5db3745defd8e2f03ff6a726d6c5b51
  8d1baf92bbddbc7f11d95c411f105ad80ac13188a5cd7bbd2d74d012b8e5b4b0
  8969974a0c96777e65b9f109c56ec68418f07dec3adc4d2079ee5f3ed7cb3948`;

/** Decoded for the first key. */
let box: Uint8Array;

const FAMILY_KEY = [0xa3b1bac6, 0x56aa3350, 0x677d9197, 0xb27022dc];

const substitute = (x: number): number =>
  (box[x >>> 24]! << 24) | (box[(x >>> 16) & 255]! << 16) | (box[(x >>> 8) & 255]! << 8) | box[x & 255]!;

function schedule(key: Uint8Array): Int32Array {
  const k = bigEndianWords(key);
  FAMILY_KEY.forEach((word, i) => (k[i]! ^= word));
  const keys = bigEndianWords(new Uint8Array(128).map((_, i) => 7 * i)).map((constant, round) => {
    const x = substitute(k[(round + 1) & 3]! ^ k[(round + 2) & 3]! ^ k[(round + 3) & 3]! ^ constant);
    return (k[round & 3]! ^= x ^ rotateLeft(x, 13) ^ rotateLeft(x, 23));
  });
  k.fill(0);
  return keys;
}

function rounds(keys: Int32Array): BlockFunction {
  return (block) => {
    let [a, b, c, d] = [block[0]!, block[1]!, block[2]!, block[3]!];
    for (let round = 0; round < 32; round++) {
      const x = substitute(b ^ c ^ d ^ keys[round]!);
      const next = a ^ x ^ rotateLeft(x, 2) ^ rotateLeft(x, 10) ^ rotateLeft(x, 18) ^ rotateLeft(x, 24);
      a = b;
      b = c;
      c = d;
      d = next;
    }
    block[0] = d;
    block[1] = c;
    block[2] = b;
    block[3] = a;
  };
}

export const sm4: BlockCipherImplementation = {
  withKey(key) {
    box ??= hexTable(BOX);
    const forward = schedule(key);
    const inverse = forward.toReversed();
    return fourWordKey(rounds(forward), rounds(inverse), [forward, inverse]);
  },
};
