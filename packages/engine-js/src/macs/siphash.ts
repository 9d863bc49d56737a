// SipHash, by Aumasson and Bernstein. The state is four 64-bit words, each as its low half and then its high half.
import type { MacOptions } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { type Iterated, IteratedState } from '../digests/iterated.ts';
import { readBigEndian, readLittleEndian, writeLittleEndian } from '../words.ts';
import { macFrom } from './noble.ts';

const [V0, V1, V2, V3] = [0, 2, 4, 6];

/** Adds word `b` to word `a`, turns `b` left, and XORs `a` into it. */
function addRotateXor(v: Int32Array, a: number, b: number, bits: number): void {
  const low = v[b]!;
  const high = v[b + 1]!;
  const sum = (v[a]! >>> 0) + (low >>> 0);
  v[a] = sum;
  v[a + 1]! += high + Number(sum > 0xffffffff);
  v[b] = ((low << bits) | (high >>> (32 - bits))) ^ v[a];
  v[b + 1] = ((high << bits) | (low >>> (32 - bits))) ^ v[a + 1]!;
}

function swapHalves(v: Int32Array, at: number): void {
  const low = v[at]!;
  v[at] = v[at + 1]!;
  v[at + 1] = low;
}

function rounds(v: Int32Array, count: number): void {
  for (let i = 0; i < count; i++) {
    addRotateXor(v, V0, V1, 13);
    addRotateXor(v, V2, V3, 16);
    swapHalves(v, V0);
    addRotateXor(v, V2, V1, 17);
    addRotateXor(v, V0, V3, 21);
    swapHalves(v, V2);
  }
}

function algorithm({ size = 16, compressionRounds = 2, finalRounds = 4 }: MacOptions): Iterated<Int32Array> {
  return {
    blockSize: 8,
    compress(v, data, at) {
      for (let i = 0; i < 2; i++) v[V3 + i]! ^= readLittleEndian(data, at + 4 * i);
      rounds(v, compressionRounds);
      for (let i = 0; i < 2; i++) v[V0 + i]! ^= readLittleEndian(data, at + 4 * i);
    },
    finish(v, length, pad) {
      pad(new Uint8Array(8 - (length % 8)).fill(length % 256, -1));
      const tag = new Uint8Array(size);
      v[V2]! ^= size === 16 ? 0xee : 0xff;
      for (let at = 0; at < size; at += 8) {
        rounds(v, finalRounds);
        for (let i = 0; i < 2; i++)
          writeLittleEndian(tag, at + 4 * i, v[V0 + i]! ^ v[V1 + i]! ^ v[V2 + i]! ^ v[V3 + i]!);
        v[V1]! ^= 0xdd;
      }
      return tag;
    },
  };
}

export const siphash = /* @__PURE__ */ macFrom((key, options) => {
  const constants = encodeUtf8('somepseudorandomlygeneratedbytes');
  const v = new Int32Array(8).map((_, i) => readBigEndian(constants, 4 * (i ^ 1)) ^ readLittleEndian(key, 4 * (i & 3)));
  if (options.size !== 8) v[V1]! ^= 0xee;
  const state = new IteratedState(algorithm(options), v);
  return { update: (data) => state.update(data), digest: () => state.final() };
});
