import { CipherbayError } from '@cipherbay/core';
import { instantiate, type KernelImage, type KernelInstance } from '../kernel.ts';

/** Work that yields wherever it may pause. */
export type Steps<T> = Generator<void, T, void>;

const PAGE = 65_536;
const WIPED_PER_STEP = 2 ** 22;

/** The most bytes of blocks that WebAssembly's 32-bit addresses reach, with a page for the kernel's own. */
export const MOST_MEMORY = 2 ** 32 - 2 * PAGE;

/** The system takes long to supply fresh pages, so a wiped instance is used again unless the collector has taken it. */
const spares = new WeakMap<object, WeakRef<object>>();

function borrow<F>(image: KernelImage<F, 'blocks'>, size: number): KernelInstance<F, 'blocks'> {
  const kernel = (spares.get(image)?.deref() as KernelInstance<F, 'blocks'> | undefined) ?? instantiate(image);
  spares.delete(image);
  const missing = size - kernel.memory.buffer.byteLength;
  try {
    if (missing > 0) kernel.memory.grow(Math.ceil(missing / PAGE));
  } catch (cause) {
    const message = `this runtime cannot spare ${Math.ceil(size / 2 ** 20)} MiB of memory; choose a lower cost`;
    throw new CipherbayError('ERR_LIMIT', message, { cause });
  }
  return kernel;
}

/** Lends `work` an instance to itself, with `size` bytes of zeros as its blocks. It is wiped even if cancelled. */
export function* withBlocks<F, T>(
  image: KernelImage<F, 'blocks'>,
  size: number,
  work: (functions: F, blocks: Uint8Array) => Steps<T>,
): Steps<T> {
  const kernel = borrow(image, image.layout.blocks + size);
  const used = new Uint8Array(kernel.memory.buffer, 0, image.layout.blocks + size);
  let wiped = 0;
  try {
    const result = yield* work(kernel.functions, used.subarray(image.layout.blocks));
    for (; wiped + WIPED_PER_STEP < used.length; wiped += WIPED_PER_STEP) {
      used.fill(0, wiped, wiped + WIPED_PER_STEP);
      yield;
    }
    return result;
  } finally {
    used.fill(0, wiped);
    // workerd has no WeakRef under older compatibility dates.
    if (typeof WeakRef === 'function') spares.set(image, new WeakRef(kernel));
  }
}
