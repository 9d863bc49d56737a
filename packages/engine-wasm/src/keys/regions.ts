import { type KernelImage, load } from '../kernel.ts';

type Scratch = 'scratch' | 'scratchEnd';

/** A kernel that takes its inputs from named regions of its memory, and leaves its results in others. */
export class Regions<Functions, Region extends string> {
  readonly #functions: Functions;
  readonly #layout: Readonly<Record<Region | Scratch, number>>;
  readonly #bytes: Uint8Array;

  constructor(image: KernelImage<Functions, Region | Scratch>) {
    const { functions, layout, bytes } = load(image);
    this.#functions = functions;
    this.#layout = layout;
    this.#bytes = bytes;
  }

  /** Runs `work`, which is synchronous, then wipes the regions and all that the kernel derived from them. */
  run<T>(work: (functions: Functions) => T): T {
    try {
      return work(this.#functions);
    } finally {
      this.#bytes.fill(0, this.#layout.scratch, this.#layout.scratchEnd);
    }
  }

  view(region: Region, length: number): Uint8Array {
    return this.#bytes.subarray(this.#layout[region], this.#layout[region] + length);
  }

  write(region: Region, bytes: Uint8Array): void {
    this.#bytes.set(bytes, this.#layout[region]);
  }

  read(region: Region, length: number): Uint8Array {
    return this.#bytes.slice(this.#layout[region], this.#layout[region] + length);
  }

  /** Writes the big-endian integer that lies in `bytes` from `start` up to `end`, in the kernel's byte order. */
  writeInteger(region: Region, bytes: Uint8Array, start = 0, end = bytes.length): void {
    const last = this.#layout[region] + end - 1;
    for (let i = start; i < end; i++) this.#bytes[last - i] = bytes[i]!;
  }

  /** The reverse of {@link writeInteger}. */
  readInteger(region: Region, bytes: Uint8Array, start = 0, end = bytes.length): Uint8Array {
    const last = this.#layout[region] + end - 1;
    for (let i = start; i < end; i++) bytes[i] = this.#bytes[last - i]!;
    return bytes;
  }
}
