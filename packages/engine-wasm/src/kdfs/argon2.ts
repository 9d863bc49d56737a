// Argon2, RFC 9106 section 3.2.
import type { KdfImplementation } from '@cipherbay/core';
import { concatBytes, wipe } from '@cipherbay/core/bytes';
import { steppedKdf } from '@cipherbay/core/engine/base';
import { blake2bOf } from '../digests/blake2b.ts';
import { argon2 as image } from '../generated/argon2.ts';
import { MOST_MEMORY, type Steps, withBlocks } from './large-memory.ts';

type Values = Record<'password' | 'salt' | 'secret' | 'associatedData', Uint8Array> &
  Record<'memory' | 'passes' | 'lanes' | 'version', number>;

const TYPES = { argon2d: 0, argon2i: 1, argon2id: 2 };
const BLOCK = 1024;
const SLICES = 4;
const HASH = 64;
const BLOCKS_PER_STEP = 512;
const HASHES_PER_STEP = 1024;

const le32 = (value: number): Uint8Array => Uint8Array.of(value, value >>> 8, value >>> 16, value >>> 24);

function hashOf(parts: readonly Uint8Array[], size: number): Uint8Array {
  const whole = concatBytes(parts);
  const digest = blake2bOf(whole, size);
  wipe(whole);
  return digest;
}

/** H' of section 3.3, which fills `output`. */
function* stretch(output: Uint8Array, ...parts: readonly Uint8Array[]): Steps<void> {
  let v = hashOf([le32(output.length), ...parts], Math.min(output.length, HASH));
  try {
    let at = 0;
    for (let count = 1; output.length - at > HASH; count++) {
      output.set(v, at);
      at += HASH / 2;
      const previous = v;
      v = blake2bOf(previous, Math.min(output.length - at, HASH));
      wipe(previous);
      if (count % HASHES_PER_STEP === 0) yield;
    }
    output.set(v, at);
  } finally {
    wipe(v);
  }
}

function initialHash(type: number, values: Values, length: number): Uint8Array {
  const { lanes, memory, passes, version, password, salt, secret, associatedData } = values;
  const counts = [lanes, length, memory, passes, version, type].map(le32);
  return hashOf(
    [...counts, ...[password, salt, secret, associatedData].flatMap((part) => [le32(part.length), part])],
    HASH,
  );
}

function derive(type: number, values: Values, length: number): Steps<Uint8Array> {
  const { lanes, passes, version } = values;
  const segment = Math.floor(values.memory / (SLICES * lanes));
  const columns = SLICES * segment;

  return withBlocks(image, lanes * columns * BLOCK, function* (kernel, blocks) {
    const blockAt = (lane: number, column: number): Uint8Array =>
      blocks.subarray((lane * columns + column) * BLOCK, (lane * columns + column + 1) * BLOCK);

    const h0 = initialHash(type, values, length);
    try {
      for (let lane = 0; lane < lanes; lane++) {
        for (const column of [0, 1]) yield* stretch(blockAt(lane, column), h0, le32(column), le32(lane));
        yield;
      }
    } finally {
      wipe(h0);
    }

    kernel.configure(type, version, passes, lanes, Math.floor((2 ** 32 - 1) / lanes), segment);
    for (let pass = 0; pass < passes; pass++) {
      for (let slice = 0; slice < SLICES; slice++) {
        for (let lane = 0; lane < lanes; lane++) {
          for (let start = pass + slice === 0 ? 2 : 0; start < segment; start += BLOCKS_PER_STEP) {
            yield kernel.fill(pass, slice, lane, start, Math.min(start + BLOCKS_PER_STEP, segment));
          }
        }
      }
    }

    const sum = blockAt(0, columns - 1);
    for (let lane = 1; lane < lanes; lane++) {
      const last = blockAt(lane, columns - 1);
      for (let i = 0; i < BLOCK; i++) sum[i]! ^= last[i]!;
      yield;
    }
    const tag = new Uint8Array(length);
    yield* stretch(tag, sum);
    return tag;
  });
}

export const argon2 = (name: keyof typeof TYPES): KdfImplementation => ({
  ...steppedKdf((values: Values, length) => derive(TYPES[name], values, length)),
  accepts: ({ memory }: Values) => memory * BLOCK <= MOST_MEMORY,
});
