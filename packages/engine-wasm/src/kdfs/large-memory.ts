import { CipherbayError } from '@cipherbay/core';
import { instantiate, type KernelImage, type KernelInstance } from '../kernel.ts';

/** Work that yields wherever it may pause. */
export type Steps<T> = Generator<void, T, void>;

const PAGE = 65_536;
const HELD_MILLISECONDS = 10_000;
const WIPED_PER_STEP = 2 ** 22;

/** The most bytes of blocks that WebAssembly's 32-bit addresses reach, with a page for the kernel's own. */
export const MOST_MEMORY = 2 ** 32 - 2 * PAGE;

/** Fresh pages cost a third as much as the work, so one wiped instance of each kernel waits for the next call. */
const spares = new WeakMap<object, WeakRef<{ kernel?: object }>>();

/** Keeps `spare` from the garbage collector for a while, where a timer can do so without keeping the process alive. */
function hold(spare: object): void {
  try {
    const timer = setTimeout(() => spare, HELD_MILLISECONDS);
    if (typeof timer === 'object') timer.unref();
    else clearTimeout(timer);
  } catch {
    // workerd has no timers while it starts.
  }
}

function giveBack(image: object, kernel: object): void {
  // Nor has it WeakRef, under older compatibility dates.
  if (typeof WeakRef !== 'function') return;
  let spare = spares.get(image)?.deref();
  if (!spare) {
    spares.set(image, new WeakRef((spare = {})));
    hold(spare);
  }
  spare.kernel = kernel;
}

function borrow<F>(image: KernelImage<F, 'blocks'>, size: number): KernelInstance<F, 'blocks'> {
  const spare = spares.get(image)?.deref();
  const kernel = (spare?.kernel as KernelInstance<F, 'blocks'> | undefined) ?? instantiate(image);
  delete spare?.kernel;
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
    giveBack(image, kernel);
  }
}
