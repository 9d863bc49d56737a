import type { DigestState } from '@cipherbay/core';
import type { DigestMachine } from './machine.ts';

/** A digest in progress. It lives wholly in JavaScript's memory, and visits the kernel for each call. */
export class DigestStream implements DigestState {
  readonly #machine: DigestMachine;
  /** The state, followed by the unfinished block and then zeros. */
  readonly #saved: Uint8Array;
  #held: number;

  constructor(machine: DigestMachine, saved: Uint8Array, held = 0) {
    this.#machine = machine;
    this.#saved = new Uint8Array(machine.state.length + machine.blockSize);
    this.#saved.set(saved);
    this.#held = held;
  }

  update(data: Uint8Array): void {
    const { bytes, functions, layout, state, blockSize } = this.#machine;
    if (this.#held + data.length < blockSize) {
      this.#saved.set(data, state.length + this.#held);
      this.#held += data.length;
      return;
    }
    bytes.set(this.#saved, layout.state);
    const length = this.#machine.feed(data, this.#held);
    this.#held = length % blockSize;
    const whole = length - this.#held;
    this.#saved.fill(0, state.length);
    for (let i = 0; i < this.#held; i++) {
      this.#saved[state.length + i] = bytes[layout.input + whole + i]!;
      bytes[layout.input + whole + i] = 0;
    }
    functions.absorb(whole);
    this.#saved.set(state);
    functions.clear();
  }

  final(length: number): Uint8Array {
    this.#machine.functions.finish(this.handOver());
    return this.#machine.takeDigest(length);
  }

  clone(): DigestState {
    return new DigestStream(this.#machine, this.#saved, this.#held);
  }

  /** Moves the state into the kernel for good, and returns how many bytes wait in the input region. */
  handOver(): number {
    this.#machine.bytes.set(this.#saved, this.#machine.layout.state);
    this.#saved.fill(0);
    return this.#held;
  }
}
