import { CipherbayError } from '@cipherbay/core';

const EDGE_BYTES = [0x00, 0x01, 0x02, 0x04, 0x05, 0x1f, 0x24, 0x30, 0x31, 0x7f, 0x80, 0x81, 0x84, 0xa0, 0xff];

/** A xorshift generator: `below(n)` is an integer from 0 to n - 1. */
function generator(seed) {
  let state = seed | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % Math.max(bound, 1);
  };
}

// Most edits keep the length, because one that changes it seldom gets past the outermost length check.
const EDITS = [
  (bytes, at, below) => bytes.with(at, bytes[at] ^ (1 << below(8))),
  (bytes, at, below) => bytes.with(at, below(256)),
  (bytes, at, below) => bytes.with(at, EDGE_BYTES[below(EDGE_BYTES.length)]),
  (bytes, at, below) => bytes.with(at, bytes[at] + (below(2) ? 1 : -1)),
  (bytes, at, below) => bytes.slice().fill(below(2) ? 0xff : 0, at, at + 1 + below(8)),
  (bytes, at, below) => {
    const from = below(bytes.length);
    return bytes.slice().copyWithin(at, from, from + 1 + below(16));
  },
  (bytes, at, below) => {
    // Truncates, drops a run or repeats one.
    const resume = [bytes.length, at + 1 + below(16), Math.max(0, at - 1 - below(16))][below(3)];
    return new Uint8Array(Buffer.concat([bytes.subarray(0, at), bytes.subarray(resume)]));
  },
];

export const MUTATION_FACTOR = Number(process.env.MUTATIONS ?? 1);

/** Seeded, damaged copies of `sample`. MUTATIONS multiplies their number, and SEED explores others. */
export function* mutations(sample, count = 300) {
  const below = generator(Number(process.env.SEED ?? 20_260_101) * 2 + sample.length * 7919);
  const original = typeof sample === 'string' ? new TextEncoder().encode(sample) : new Uint8Array(sample);
  for (let i = 0; i < count * MUTATION_FACTOR; i++) {
    let bytes = original;
    for (let edits = below(4) ? 1 : 2 + below(3); edits > 0 && bytes.length > 0; edits--) {
      bytes = EDITS[below(EDITS.length)](bytes, below(bytes.length), below);
    }
    yield bytes;
  }
}

/**
 * Checks that `parse`, which may be async, accepts `sample`, and that on each mutation of it it either returns or
 * throws a CipherbayError. Resolves to the number refused.
 */
export async function survivesMutation(sample, parse, count = 300) {
  await parse(typeof sample === 'string' ? new TextEncoder().encode(sample) : sample);
  let refused = 0;
  for (const bytes of mutations(sample, count)) {
    try {
      await parse(bytes);
    } catch (error) {
      if (!(error instanceof CipherbayError)) {
        throw new Error(`a foreign error escaped on ${Buffer.from(bytes).toString('base64')}`, { cause: error });
      }
      refused++;
    }
  }
  return refused;
}
