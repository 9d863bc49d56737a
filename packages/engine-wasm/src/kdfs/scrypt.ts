// scrypt, RFC 7914 section 6.
import type { KdfImplementation, ScryptCost } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import { steppedKdf } from '@cipherbay/core/engine/base';
import { pbkdf2 } from '../digests/hmac.ts';
import { DigestMachine } from '../digests/machine.ts';
import { scrypt as image } from '../generated/scrypt.ts';
import { sha256 } from '../generated/sha2.ts';
import { load } from '../kernel.ts';
import { MOST_MEMORY, type Steps, withBlocks } from './large-memory.ts';

type Values = Record<'password' | 'salt', Uint8Array> & Record<keyof ScryptCost, number>;

const BYTES_PER_STEP = 2 ** 18;

const memoryFor = ({ N, r }: Values): number => 128 * r * (N + 2);

function derive(values: Values, length: number): Steps<Uint8Array> {
  const { password, salt, N, r, p } = values;
  const size = 128 * r;
  const stride = 2 * Math.ceil(BYTES_PER_STEP / (2 * size));
  const hmac = new DigestMachine(load(sha256), sha256.layout.sha256);

  return withBlocks(image, memoryFor(values), function* (kernel, blocks) {
    const mixed = pbkdf2(hmac, password, salt, 1, p * size);
    try {
      for (let at = 0; at < mixed.length; at += size) {
        blocks.set(mixed.subarray(at, at + size));
        for (let i = 0; i < N; i += stride) yield kernel.fill(size, i, Math.min(i + stride, N));
        for (let i = 0; i < N; i += stride) yield kernel.revisit(size, N, Math.min(stride, N - i) / 2);
        mixed.set(blocks.subarray(N * size, (N + 1) * size), at);
      }
      return pbkdf2(hmac, password, mixed, 1, length);
    } finally {
      wipe(mixed);
    }
  });
}

export const scrypt = (): KdfImplementation => ({
  ...steppedKdf(derive),
  accepts: (values: Values) => memoryFor(values) <= MOST_MEMORY,
});
