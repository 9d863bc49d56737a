import { checkArgument } from '../../arguments.ts';
import { wipe } from '../../bytes/bytes.ts';
import type { CipherState } from '../../engine/symmetric.ts';

/** XORs `length` bytes of `source`, from `from`, into `target` at `at`. */
export function xorInto(target: Uint8Array, source: Uint8Array, at = 0, from = 0, length = target.length - at): void {
  for (let i = 0; i < length; i++) target[at + i]! ^= source[from + i]!;
}

/**
 * Makes a stream cipher that takes any length from `xorBlocks`, which takes whole blocks and returns them XORed with
 * the next blocks of keystream.
 *
 * @example
 * const state = keystreamCipher(64, (blocks) => xorChaCha(key, counter, blocks));
 */
export function keystreamCipher(
  blockSize: number,
  xorBlocks: (blocks: Uint8Array) => Uint8Array,
  wipeKey?: () => void,
): CipherState {
  checkArgument(blockSize, 'blockSize', 'number');
  checkArgument(xorBlocks, 'xorBlocks', 'function');
  checkArgument(wipeKey, 'wipeKey', 'function', 'undefined');
  let spare: Uint8Array | undefined;
  let used = blockSize;
  return {
    update(data) {
      if (used === blockSize && data.length > 0 && data.length % blockSize === 0) return xorBlocks(data);
      const output = new Uint8Array(data.length);
      for (let at = 0; at < data.length;) {
        const whole = data.length - at - ((data.length - at) % blockSize);
        if (used < blockSize) output[at] = data[at++]! ^ spare![used++]!;
        else if (whole) {
          const blocks = xorBlocks(data.subarray(at, at + whole));
          output.set(blocks, at);
          wipe(blocks);
          at += whole;
        } else {
          wipe(spare);
          spare = xorBlocks(new Uint8Array(blockSize));
          used = 0;
        }
      }
      return output;
    },
    wipe() {
      wipe(spare);
      wipeKey?.();
    },
  };
}
