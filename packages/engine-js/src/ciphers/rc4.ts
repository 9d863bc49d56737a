import type { CipherImplementation } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';

/** Exchanges two entries, and returns their sum. */
function swap(box: Uint8Array, i: number, j: number): number {
  const first = box[i]!;
  const second = box[j]!;
  box[i] = second;
  box[j] = first;
  return (first + second) & 255;
}

export const rc4: CipherImplementation = {
  create(_direction, key) {
    const box = new Uint8Array(256).map((_, i) => i);
    for (let i = 0, j = 0; i < 256; i++) swap(box, i, (j = (j + box[i]! + key[i % key.length]!) & 255));
    let [i, j] = [0, 0];
    return {
      update(data) {
        const output = new Uint8Array(data.length);
        for (let at = 0; at < data.length; at++) {
          i = (i + 1) & 255;
          j = (j + box[i]!) & 255;
          output[at] = data[at]! ^ box[swap(box, i, j)]!;
        }
        return output;
      },
      wipe: () => wipe(box),
    };
  },
};
