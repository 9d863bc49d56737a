import type { DigestImplementation, DigestState, MacImplementation, MacOptions } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import { blake2b as image } from '../generated/blake2b.ts';
import { load } from '../kernel.ts';

const BLOCK = 128;
const SIZE = 64;

/** Places the parameter block of RFC 7693 section 2.5, and starts from it. A short salt is filled with zeros. */
function start(keyLength: number, { size = SIZE, salt, custom }: MacOptions): void {
  const { bytes, functions, layout } = load(image);
  functions.clear(0);
  bytes[layout.state] = size;
  bytes[layout.state + 1] = keyLength;
  bytes[layout.state + 2] = bytes[layout.state + 3] = 1;
  if (salt) bytes.set(salt, layout.state + 32);
  if (custom) bytes.set(custom, layout.state + 48);
  functions.start();
}

/** Appends `data` to the `held` bytes of input, absorbing as the region fills up. Returns how many it then holds. */
function feed(data: Uint8Array, held: number): number {
  const { bytes, functions, layout } = load(image);
  let rest = data;
  for (; held + rest.length > layout.capacity; held = 0) {
    bytes.set(rest.subarray(0, layout.capacity - held), layout.input + held);
    functions.absorb(layout.capacity);
    rest = rest.subarray(layout.capacity - held);
  }
  bytes.set(rest, layout.input + held);
  return held + rest.length;
}

/** `fed` is how many bytes have passed through the input region. */
function clear(fed: number): void {
  load(image).functions.clear(Math.min(fed, image.layout.capacity));
}

function finish(held: number, fed: number, size: number): Uint8Array {
  const { bytes, functions, layout } = load(image);
  functions.finish(held);
  const digest = bytes.slice(layout.state, layout.state + size);
  clear(fed);
  return digest;
}

/** BLAKE2b with a digest of `size` bytes. */
export function blake2bOf(data: Uint8Array, size: number): Uint8Array {
  start(0, { size });
  return finish(feed(data, 0), data.length, size);
}

/** A hash in progress. It holds a whole block back, since the last one is compressed differently. */
class Blake2bStream implements DigestState {
  /** The state, followed by the unfinished block. */
  readonly #saved: Uint8Array;
  #held: number;

  constructor(saved: Uint8Array, held: number) {
    this.#saved = saved.slice();
    this.#held = held;
  }

  update(data: Uint8Array): void {
    const { bytes, functions, layout } = load(image);
    const [block, fed] = [layout.input - layout.state, this.#held + data.length];
    if (fed <= BLOCK) {
      this.#saved.set(data, block + this.#held);
      this.#held = fed;
      return;
    }
    bytes.set(this.#saved, layout.state);
    const length = feed(data, this.#held);
    const whole = (length - 1) & -BLOCK;
    functions.absorb(whole);
    bytes.copyWithin(layout.input, layout.input + whole, layout.input + length);
    this.#held = length - whole;
    this.#saved.fill(0).set(bytes.subarray(layout.state, layout.input + this.#held));
    clear(fed);
  }

  final(size: number): Uint8Array {
    load(image).bytes.set(this.#saved, image.layout.state);
    this.wipe();
    return finish(this.#held, BLOCK, size);
  }

  clone(): Blake2bStream {
    return new Blake2bStream(this.#saved, this.#held);
  }

  wipe(): void {
    wipe(this.#saved);
  }
}

/** Section 3.3: a key, filled with zeros, is the first block. */
function streamOf(key: Uint8Array, options: MacOptions): Blake2bStream {
  const { bytes, layout } = load(image);
  clear(BLOCK);
  start(key.length, options);
  bytes.set(key, layout.input);
  const stream = new Blake2bStream(bytes.subarray(layout.state, layout.input + BLOCK), key.length && BLOCK);
  clear(BLOCK);
  return stream;
}

export const blake2b512: DigestImplementation = {
  create: () => streamOf(new Uint8Array(0), {}),
  hash: (data) => blake2bOf(data, SIZE),
};

export const blake2bmac: MacImplementation = {
  withKey(key, options) {
    const [keyed, size] = [streamOf(key, options), options.size ?? SIZE];
    return {
      create() {
        const stream = keyed.clone();
        return { update: (data) => stream.update(data), final: () => stream.final(size) };
      },
      wipe: () => keyed.wipe(),
    };
  },
};
