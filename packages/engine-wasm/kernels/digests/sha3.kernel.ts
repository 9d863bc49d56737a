// The sponges of FIPS 202 section 6.
import { forRange, i32, i64, type Kernel } from '../dsl/index.ts';
import { keccak, STATE_SIZE } from './keccak.ts';
import { digestKernel, type Variant } from './scaffold.ts';

function sponge(strength: number, size: number, suffix: number): Variant {
  return { initial: [], size, blockSize: STATE_SIZE - strength / 4, suffix };
}

export function sha3(kernel: Kernel): void {
  digestKernel(kernel, {
    chainSize: STATE_SIZE,
    scratchSize: STATE_SIZE,
    variants: {
      ...Object.fromEntries([224, 256, 384, 512].map((bits) => [`sha3-${bits}`, sponge(bits, bits / 8, 0x06)])),
      shake128: sponge(128, 16, 0x1f),
      shake256: sponge(256, 32, 0x1f),
    },
    pad(state, input, length) {
      const rate = state.blockSize();
      const padded = i32.variable(rate);
      forRange(rate, i32.add(length, 1), rate, (end) => padded.set(i32.add(end, rate)));
      i32.store8(padded, input - 1, i32.or(i32.load8(padded, input - 1), 0x80));
      return padded.get();
    },
    compress({ chain, blockSize }, start, end, scratch) {
      const rate = blockSize();
      forRange(start, end, rate, (block) => {
        forRange(0, rate, 8, (at) => i64.store(at, chain, i64.xor(i64.load(at, chain), i64.load(i32.add(block, at)))));
        keccak(kernel, chain, scratch);
      });
    },
  });
}
