import type { Kernel } from '../dsl/index.ts';

/**
 * The part of a kernel's memory that holds inputs, results and whatever is derived from them. JavaScript wipes it,
 * from `scratch` up to `scratchEnd`, after each operation. No function is recursive, so every place is fixed.
 */
export class Scratch {
  readonly #layout: Kernel['layout'];
  readonly #limit: number;

  constructor(kernel: Kernel, capacity: number) {
    this.#layout = kernel.layout;
    this.#layout.scratchEnd = kernel.reserve(capacity, 'scratch');
    this.#limit = kernel.size;
  }

  /** A `name` puts the address in the kernel's layout. */
  take(size: number, name?: string): number {
    const address = this.#layout.scratchEnd!;
    this.#layout.scratchEnd = address + Math.ceil(size / 16) * 16;
    if (this.#layout.scratchEnd > this.#limit) throw new Error('the scratch region is too small');
    if (name) this.#layout[name] = address;
    return address;
  }
}
