import { bignum } from '../generated/bignum.ts';
import { load, type Running } from '../kernel.ts';

/** An unsigned integer in the workspace, as little-endian bytes. Its length is public, and its value need not be. */
export interface Integer {
  readonly address: number;
  readonly length: number;
}

const PAGE = 65_536;
/** The kernel reads and writes an integer eight bytes at a time. */
const PADDING = 8;

/** The bignum kernel's memory for the length of one computation. Keys live outside it, so an abandoned one is collected. */
export class Workspace {
  static #shared: Workspace | undefined;

  readonly kernel: Running<typeof bignum>['functions'];
  readonly #memory: Running<typeof bignum>['memory'];
  #bytes: Uint8Array;
  #top = bignum.layout.workspace;
  #largestNumber = 0;

  private constructor() {
    const { functions, memory, bytes } = load(bignum);
    this.kernel = functions;
    this.#memory = memory;
    this.#bytes = bytes;
  }

  /** Runs `work`, which is synchronous and does not call this again, then wipes all that it used. */
  static run<T>(work: (space: Workspace) => T): T {
    const space = (Workspace.#shared ??= new Workspace());
    try {
      return work(space);
    } finally {
      space.#wipe();
    }
  }

  /** Sets aside zeroed memory. */
  allocate(size: number): number {
    const address = this.#top;
    const top = address + Math.ceil(size / 16) * 16;
    if (top > this.#bytes.length) {
      this.#memory.grow(Math.ceil((top - this.#bytes.length) / PAGE));
      this.#bytes = new Uint8Array(this.#memory.buffer);
    }
    this.#top = top;
    return address;
  }

  /** Copies in the record of a modulus whose numbers take `numberSize` bytes. */
  placeRecord(record: Uint8Array, numberSize: number): number {
    this.#largestNumber = Math.max(this.#largestNumber, numberSize);
    const address = this.allocate(record.length);
    this.#bytes.set(record, address);
    return address;
  }

  /** Valid until the next allocation. */
  view({ address, length }: Integer): Uint8Array {
    return this.#bytes.subarray(address, address + length);
  }

  emptyInteger(length: number): Integer {
    return { address: this.allocate(length + PADDING), length };
  }

  /** Copies big-endian bytes in. */
  integer(bytes: Uint8Array): Integer {
    const integer = this.emptyInteger(bytes.length);
    const view = this.view(integer);
    view.set(bytes);
    view.reverse();
    return integer;
  }

  /** Copies big-endian bytes out. */
  toBytes(integer: Integer): Uint8Array {
    return this.view(integer).toReversed();
  }

  #wipe(): void {
    this.kernel.clear(this.#largestNumber);
    this.#bytes.fill(0, bignum.layout.workspace, this.#top);
    this.#top = bignum.layout.workspace;
    this.#largestNumber = 0;
  }
}
