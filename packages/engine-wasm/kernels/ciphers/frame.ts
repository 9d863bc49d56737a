// What the cipher kernels share: the plan of their memory, XOR with a keystream, and the shape of an AEAD.
// All of a frame is zero between uses. JavaScript copies in the parts that a context keeps, and ends with `clear`.
import {
  forRange,
  i32,
  i64,
  type Kernel,
  memory,
  type Operand,
  times,
  v128,
  type Value,
  when,
  whileLoop,
} from '../dsl/index.ts';

type Int = Value<'i32'>;

/** Emits a call to a function of one length or address. */
export type Routine = (operand: Operand<'i32'>) => void;

/** The most message bytes that one call takes. Short calls let the runtime swap in optimised code early. */
const CAPACITY = 16_384 + 256;
/** How far past the end of its input a call may write. */
const SLACK = 128;

interface Sizes {
  readonly scratch: number;
  readonly key: number;
  /** The most keystream that is made at one time. */
  readonly batch: number;
  readonly authenticator: number;
}

type Region = 'scratch' | 'key' | 'register' | 'unread' | 'keystream' | 'authenticator' | 'lengths' | 'tag' | 'input';
export type Frame = Readonly<Record<Region | 'batch', number>>;

export function reserveFrame(kernel: Kernel, sizes: Sizes): Frame {
  const frame: Frame = {
    scratch: kernel.reserve(sizes.scratch),
    key: kernel.reserve(sizes.key, 'key'),
    // The IV at first, and then the counter or the chaining value.
    register: kernel.reserve(16, 'register'),
    unread: kernel.reserve(4),
    // The zeros that follow let its last bytes be used a whole vector at a time.
    keystream: kernel.reserve(sizes.batch + 16),
    authenticator: kernel.reserve(sizes.authenticator, 'authenticator'),
    lengths: kernel.reserve(16),
    tag: kernel.reserve(16, 'tag'),
    input: kernel.reserve(CAPACITY + SLACK, 'input'),
    batch: sizes.batch,
  };
  kernel.layout.capacity = CAPACITY;
  kernel.export('clear', { length: 'i32' }, ({ length }) =>
    memory.fill(frame.scratch, 0, i32.add(length, frame.input + SLACK - frame.scratch)),
  );
  return frame;
}

/** For lengths: it branches. */
export function smaller(a: Operand<'i32'>, b: Operand<'i32'>): Int {
  const least = i32.variable(a);
  when(i32.lt(b, a), () => least.set(b));
  return least.get();
}

/** Emits `body` so that it runs once between two `clear`s. `flag` is the address of a word in the frame. */
export function once(flag: number, body: () => void): void {
  when(i32.eqz(i32.load(flag)), () => {
    body();
    i32.store(flag, 0, 1);
  });
}

/**
 * Emits the XOR of `length` bytes of input with the keystream. `refill` emits the making of more, which ends where the
 * keystream region does, and returns its size. It is told how much input is left.
 */
export function xorKeystream(
  { input, keystream, batch, ...frame }: Frame,
  length: Int,
  refill: (left: Int) => Int,
): void {
  const at = i32.variable(0);
  const unread = i32.variable(i32.load(frame.unread));
  whileLoop(
    () => i32.lt(at, length),
    () => {
      const left = i32.sub(length, at);
      when(i32.eqz(unread), () => unread.set(refill(left)));
      const taken = smaller(left, unread);
      const xor = (text: Int, stream: Int, offset: number): void =>
        v128.store(
          text,
          input + offset,
          v128.xor(v128.load(text, input + offset), v128.load(stream, keystream + offset)),
        );
      when(
        i32.eq(taken, batch),
        () => times(batch / 16, (i) => xor(at.get(), i32.const(0), 16 * i)),
        () => forRange(0, taken, 16, (i) => xor(i32.add(at, i), i32.add(i32.sub(batch, unread), i), 0)),
      );
      at.set(i32.add(at, taken));
      unread.set(i32.sub(unread, taken));
    },
  );
  i32.store(frame.unread, 0, unread);
}

/**
 * Exports the steps of encrypt-then-MAC. All pieces of associated data or of text but the last are whole blocks.
 * `crypt` and `authenticate` take a length of input, which `authenticate` reads in whole blocks.
 */
export function exportAead(kernel: Kernel, frame: Frame, crypt: Routine, authenticate: Routine): void {
  const absorb = (length: Int, total: number): void => {
    memory.wipe(i32.add(frame.input, length), 16);
    authenticate(length);
    i64.store(total, 0, i64.add(i64.load(total), i64.extend(length)));
  };
  kernel.export('associate', { length: 'i32' }, ({ length }) => absorb(length, frame.lengths));
  kernel.export('seal', { length: 'i32' }, ({ length }) => {
    crypt(length);
    absorb(length, frame.lengths + 8);
  });
  kernel.export('open', { length: 'i32' }, ({ length }) => {
    absorb(length, frame.lengths + 8);
    crypt(length);
  });
}
