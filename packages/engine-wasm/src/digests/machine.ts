import type { sha256 } from '../generated/sha2.ts';
import type { KernelInstance, Running } from '../kernel.ts';

type Region = 'inner' | 'outer' | 'state' | 'input' | 'capacity';
export type DigestKernel<Variant extends string = never> = KernelInstance<
  Running<typeof sha256>['functions'],
  Region | Variant
>;

/** One digest algorithm on its kernel. Each method works on the state that is in the kernel's memory. */
export class DigestMachine {
  readonly functions: DigestKernel['functions'];
  readonly layout: DigestKernel['layout'];
  readonly bytes: Uint8Array;
  /** The address of the algorithm's initial state. */
  readonly initial: number;
  readonly size: number;
  readonly blockSize: number;
  /** The kernel's state. */
  readonly state: Uint8Array;
  /** The kernel's inner and outer HMAC states. */
  readonly macStates: Uint8Array;
  readonly #digest: Uint8Array;
  /** The most whole blocks that one call takes, in bytes. */
  readonly #stride: number;

  constructor({ functions, layout, bytes }: DigestKernel, initial: number) {
    this.functions = functions;
    this.layout = layout;
    this.bytes = bytes;
    this.initial = initial;
    this.state = bytes.subarray(layout.state, layout.input);
    this.macStates = bytes.subarray(layout.inner, layout.outer + this.state.length);
    // A state ends with its algorithm's sizes: see kernels/digests/scaffold.ts.
    this.size = bytes[initial + this.state.length - 8]!;
    this.blockSize = bytes[initial + this.state.length - 6]!;
    this.#digest = this.state.subarray(0, this.size);
    this.#stride = layout.capacity - (layout.capacity % this.blockSize);
  }

  /**
   * Appends `data` to the `held` bytes that are in the input region, absorbing as that fills up.
   * Returns how many bytes the region then holds.
   */
  feed(data: Uint8Array, held = 0): number {
    const { input } = this.layout;
    let at = 0;
    while (held + data.length - at > this.#stride) {
      const end = at + this.#stride - held;
      this.bytes.set(data.subarray(at, end), input + held);
      this.functions.absorb(this.#stride);
      at = end;
      held = 0;
    }
    this.bytes.set(at === 0 ? data : data.subarray(at), input + held);
    return held + data.length - at;
  }

  /** Reads the digest from a finished state, and clears the kernel. */
  takeDigest(length = this.size): Uint8Array {
    const digest = new Uint8Array(length);
    if (length === this.size) digest.set(this.#digest);
    else this.#squeeze(digest);
    this.functions.clear();
    return digest;
  }

  hash(data: Uint8Array, length?: number): Uint8Array {
    this.functions.start(this.initial);
    this.functions.finish(this.feed(data));
    return this.takeDigest(length);
  }

  hashParts(parts: readonly Uint8Array[], length?: number): Uint8Array {
    this.functions.start(this.initial);
    this.functions.finish(parts.reduce((held, part) => this.feed(part, held), 0));
    return this.takeDigest(length);
  }

  /** Fills the kernel's HMAC states. */
  setKey(key: Uint8Array): void {
    const block = key.length > this.blockSize ? this.hash(key) : key;
    this.bytes.set(block, this.layout.input);
    if (block !== key) block.fill(0);
    this.functions.setKey(this.initial, block.length);
  }

  /** An XOF's output. Absorbing a block of zeros is the bare permutation. */
  #squeeze(output: Uint8Array): void {
    for (let at = 0; at < output.length; at += this.blockSize) {
      if (at > 0) this.functions.absorb(this.blockSize);
      output.set(this.state.subarray(0, Math.min(this.blockSize, output.length - at)), at);
    }
  }
}
