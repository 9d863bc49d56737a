import type { BlockCipherImplementation } from '@cipherbay/core';
import { type BlockFunction, twoWordKey } from './word-block.ts';

/** Multiplies modulo 65537, where the 16-bit word 0 stands for 65536. Higher bits of the inputs are ignored. */
function multiply(a: number, b: number): number {
  const product = Math.imul(a & 0xffff, b & 0xffff);
  if (product === 0) return (1 - a - b) & 0xffff;
  const difference = (product & 0xffff) - (product >>> 16);
  return (difference - (difference >> 31)) & 0xffff;
}

/** By Fermat's little theorem, the inverse is the power 65535. */
function invert(x: number): number {
  let power = x;
  for (let i = 0; i < 15; i++) power = multiply(multiply(power, power), x);
  return power;
}

/** Eight subkeys at a time are read from the key, which then turns left by 25 bits. */
function forwardSchedule(key: Uint8Array): Uint16Array {
  return new Uint16Array(52).map((_, i) => {
    const bit = 25 * (i >> 3) + 16 * (i & 7);
    const byte = (offset: number): number => key[((bit >> 3) + offset) & 15]!;
    return ((byte(0) << 16) | (byte(1) << 8) | byte(2)) >> (8 - (bit & 7));
  });
}

function inverseSchedule(forward: Uint16Array): Uint16Array {
  return forward.map((_, i) => {
    const [place, start] = [i % 6, 48 - (i - (i % 6))];
    if (place >= 4) return forward[start - 6 + place]!;
    if (place === 0 || place === 3) return invert(forward[start + place]!);
    // Every round but the outer two exchanges the middle words.
    return -forward[start + (start % 48 === 0 ? place : 3 - place)]!;
  });
}

function rounds(subkeys: Uint16Array): BlockFunction {
  return (block) => {
    let a = block[0]! >>> 16;
    let b = block[0]! & 0xffff;
    let c = block[1]! >>> 16;
    let d = block[1]! & 0xffff;
    for (let at = 0; at < 48; at += 6) {
      a = multiply(a, subkeys[at]!);
      d = multiply(d, subkeys[at + 3]!);
      const second = b + subkeys[at + 1]!;
      const third = c + subkeys[at + 2]!;
      const first = multiply(a ^ third, subkeys[at + 4]!);
      const upper = multiply(first + (second ^ d), subkeys[at + 5]!);
      const lower = first + upper;
      a ^= upper;
      b = (third ^ upper) & 0xffff;
      c = (second ^ lower) & 0xffff;
      d ^= lower;
    }
    block[0] = (multiply(a, subkeys[48]!) << 16) | ((c + subkeys[49]!) & 0xffff);
    block[1] = ((b + subkeys[50]!) << 16) | multiply(d, subkeys[51]!);
  };
}

export const idea: BlockCipherImplementation = {
  withKey(key) {
    const forward = forwardSchedule(key);
    const inverse = inverseSchedule(forward);
    return twoWordKey(rounds(forward), rounds(inverse), [forward, inverse]);
  },
};
