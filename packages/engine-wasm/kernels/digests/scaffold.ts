// What every digest kernel has around its compression function: streaming, HMAC (RFC 2104) and PBKDF2's loop.
//
// A state is the chaining value, in the byte order of the digest, followed by the fields below. `input` comes right
// after `state`, so that JavaScript restores a state and its unfinished block with one copy. Between calls `input` is
// all zeros, so that no secret lingers. A call that is cut short breaks that rule, so no result may rest on it.
import {
  type Address,
  forRange,
  i8x16,
  i32,
  i64,
  type Kernel,
  littleEndian,
  memory,
  repeat,
  times,
  v128,
  type Value,
} from '../dsl/index.ts';

type Int = Value<'i32'>;

/** The most message bytes that one call takes. Short calls let the runtime swap in optimised code early. */
const CAPACITY = 32_768;

export interface Variant {
  /** The first bytes of the initial chaining value. The rest are zero. */
  readonly initial: readonly number[];
  readonly size: number;
  readonly blockSize: number;
  /** The first byte of the padding. */
  readonly suffix: number;
}

/** A state's address, and readers of its fields. */
export interface State {
  readonly chain: number;
  readonly blockSize: () => Int;
}

export interface DigestDesign {
  readonly chainSize: number;
  readonly variants: Readonly<Record<string, Variant>>;
  /** The size of the `scratch` region, which is wiped with the state. */
  readonly scratchSize: number;
  /** Emits the absorption of the whole blocks from `start` up to `end`. */
  compress(state: State, start: Int, end: Int, scratch: number): void;
  /** Emits the end of the padding of `length` bytes at `input`, and returns the padded length. */
  pad(state: State, input: number, length: Int, totalLength: Value<'i64'>): Int;
}

export function digestKernel(kernel: Kernel, design: DigestDesign): void {
  const fields = Math.ceil(design.chainSize / 16) * 16;
  const field = { absorbed: fields, size: fields + 8, blockSize: fields + 10, suffix: fields + 12 };
  const stateSize = fields + 16;
  const largestBlock = Math.max(...Object.values(design.variants).map(({ blockSize }) => blockSize));

  for (const [name, { initial, size, blockSize, suffix }] of Object.entries(design.variants)) {
    const chain = times(field.size, (i) => initial[i] ?? 0);
    kernel.data([...chain, ...littleEndian(2, [size, blockSize, suffix, 0])], name);
  }
  const scratch = kernel.reserve(design.scratchSize);
  const inner = kernel.reserve(stateSize, 'inner');
  const outer = kernel.reserve(stateSize, 'outer');
  const sum = kernel.reserve(64);
  const chain = kernel.reserve(stateSize, 'state');
  const input = kernel.reserve(CAPACITY + 2 * largestBlock, 'input');
  kernel.layout.capacity = CAPACITY;

  const state: State = { chain, blockSize: () => i32.load16(chain, field.blockSize) };
  const digestSize = (): Int => i32.load16(chain, field.size);
  const restore = (saved: Address): void => memory.copy(chain, saved, stateSize);

  const compress = kernel.func('compress', { start: 'i32', end: 'i32' }, ({ start, end }) =>
    design.compress(state, start, end, scratch),
  );

  const absorb = kernel.export('absorb', { length: 'i32' }, ({ length }) => {
    compress(input, i32.add(input, length));
    i64.store(chain, field.absorbed, i64.add(i64.load(chain, field.absorbed), i64.extend(length)));
    memory.wipe(input, length);
  });

  /** Takes `length` bytes of input with zeros after them, and leaves at least a block of zeros. */
  const absorbPadded = kernel.func('absorbPadded', { length: 'i32' }, ({ length }) => {
    i32.store8(length, input, i32.load8(chain, field.suffix));
    absorb(design.pad(state, input, length, i64.add(i64.load(chain, field.absorbed), i64.extend(length))));
  });

  /** Zeroes all that padding can reach after `length` bytes of input: a block, and a field for the length. */
  const zeroAfter = (length: Int): void => memory.wipe(i32.add(input, length), largestBlock + 16);

  const finish = kernel.export('finish', { length: 'i32' }, ({ length }) => {
    zeroAfter(length);
    absorbPadded(length);
  });

  kernel.export('start', { saved: 'i32' }, ({ saved }) => restore(saved));
  kernel.export('clear', {}, () => memory.wipe(scratch, input - scratch));

  /** Hashes the digest that is in the state, as the end of the message that `saved` began. */
  const rehash = kernel.func('rehash', { saved: 'i32' }, ({ saved }) => {
    const size = digestSize();
    forRange(0, size, 4, (at) => i32.store(at, input, i32.load(at, chain)));
    restore(saved);
    absorbPadded(size);
  });

  // Takes a key of at most one block in `input`, fills `inner` and `outer`, and starts PBKDF2's sum.
  kernel.export('setKey', { initial: 'i32', length: 'i32' }, ({ initial, length }) => {
    zeroAfter(length);
    memory.wipe(sum, 64);
    restore(initial);
    const blockSize = state.blockSize();
    const absorbKey = (mask: number, target: number): void => {
      forRange(0, blockSize, 16, (at) => v128.store(at, input, v128.xor(v128.load(at, input), i8x16.const(mask))));
      restore(initial);
      compress(input, i32.add(input, blockSize));
      i64.store(chain, field.absorbed, i64.extend(blockSize));
      memory.copy(target, chain, stateSize);
    };
    absorbKey(0x36, inner);
    absorbKey(0x36 ^ 0x5c, outer);
    memory.wipe(input, blockSize);
  });

  kernel.export('finishMac', { length: 'i32' }, ({ length }) => {
    finish(length);
    rehash(outer);
  });

  // RFC 8018 section 5.2. The state holds U, and `sum` gathers the exclusive or of each U that a round starts from.
  const largestDigest = Math.max(...Object.values(design.variants).map(({ size }) => size));
  const xorInto = (target: number, source: number): void => {
    for (let at = 0; at < largestDigest; at += 16)
      v128.store(target, at, v128.xor(v128.load(target, at), v128.load(source, at)));
  };
  kernel.export('iterate', { rounds: 'i32' }, ({ rounds }) =>
    repeat(rounds, () => {
      xorInto(sum, chain);
      rehash(inner);
      rehash(outer);
    }),
  );
  kernel.export('finishIterating', {}, () => {
    xorInto(chain, sum);
    memory.wipe(sum, 64);
  });
}
