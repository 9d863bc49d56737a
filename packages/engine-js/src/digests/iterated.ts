import type { DigestState } from '@cipherbay/core';
import { BlockFeeder } from '@cipherbay/core/engine/base';
import { writeBigEndian, writeLittleEndian } from '../words.ts';

/** A function that folds its input into `State` a block at a time. */
export interface Iterated<State> {
  readonly blockSize: number;
  compress(state: State, data: Uint8Array, at: number): void;
  /** Ends a message of `length` bytes. `pad` adds input, and then compresses all that is left, filled with zeros. */
  finish(state: State, length: number, pad: (padding: Uint8Array) => void): Uint8Array;
}

export class IteratedState<State extends Int32Array | Uint8Array> implements DigestState {
  readonly #algorithm: Iterated<State>;
  readonly #state: State;
  readonly #feeder: BlockFeeder;
  #length = 0;

  constructor(algorithm: Iterated<State>, state: State) {
    this.#algorithm = algorithm;
    this.#state = state;
    this.#feeder = new BlockFeeder(algorithm.blockSize, (blocks) => {
      for (let at = 0; at < blocks.length; at += algorithm.blockSize) algorithm.compress(state, blocks, at);
    });
  }

  update(data: Uint8Array): void {
    this.#feeder.update(data);
    this.#length += data.length;
  }

  final(): Uint8Array {
    const output = this.#algorithm.finish(this.#state, this.#length, (padding) => {
      this.#feeder.update(padding);
      this.#feeder.flush();
    });
    this.#state.fill(0);
    return output;
  }

  clone(): DigestState {
    const copy = new IteratedState(this.#algorithm, this.#state.slice() as State);
    copy.update(this.#feeder.block.subarray(0, this.#feeder.held));
    copy.#length = this.#length;
    return copy;
  }
}

/** The ending that MD4 and the SHAs share: a one bit, zeros, and the length in bits. The state is then the digest. */
export function lengthPadding(order: 'big-endian' | 'little-endian'): Iterated<Int32Array>['finish'] {
  const write = order === 'big-endian' ? writeBigEndian : writeLittleEndian;
  return (state, length, pad) => {
    const padding = new Uint8Array(9 + ((55 - length) & 63));
    const [high, low] = order === 'big-endian' ? [8, 4] : [4, 8];
    padding[0] = 0x80;
    write(padding, padding.length - high, Math.floor(length / 2 ** 29));
    write(padding, padding.length - low, length << 3);
    pad(padding);
    const digest = new Uint8Array(4 * state.length);
    state.forEach((word, i) => write(digest, 4 * i, word));
    return digest;
  };
}
