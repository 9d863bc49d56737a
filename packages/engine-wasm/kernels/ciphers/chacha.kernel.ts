// RFC 8439. ChaCha20 makes four blocks at once: vector `i` holds word `i` of each.
import {
  forRange,
  i32,
  i32x4,
  i64,
  i64x2,
  type Kernel,
  loadVectors,
  memory,
  repeat,
  storeVectors,
  times,
  v128,
  type Value,
  type Vector,
} from '../dsl/index.ts';
import { exportAead, type Frame, reserveFrame, smaller, xorKeystream } from './frame.ts';
import { absorb, POLY1305_STATE_SIZE, writeTag } from './poly1305.ts';

/** The bytes of four blocks. */
const BATCH = 256;
const CONSTANTS = times(4, (i) => Buffer.from('expand 32-byte k').readUInt32LE(4 * i));

/** Section 2.1. */
function quarterRound(state: Vector[], [a, b, c, d]: readonly number[]): void {
  const step = (sum: number, addend: number, target: number, bits: number): void => {
    state[sum] = i32x4.add(state[sum]!, state[addend]!);
    state[target] = i32x4.rotl(v128.xor(state[target]!, state[sum]), bits);
  };
  step(a!, b!, d!, 16);
  step(c!, d!, b!, 12);
  step(a!, b!, d!, 8);
  step(c!, d!, b!, 7);
}

/** A round on the columns, or with a `slant` of 1 on the diagonals. It goes half at a time, which fits the registers. */
function round(batch: Value<'i32'>, slant: number): void {
  for (const columns of [
    [0, 1],
    [2, 3],
  ]) {
    const quarters = columns.map((column) => times(4, (row) => 4 * row + ((column + slant * row) % 4)));
    const state: Vector[] = [];
    for (const word of quarters.flat()) state[word] = v128.load(batch, 16 * word);
    for (const quarter of quarters) quarterRound(state, quarter);
    for (const word of quarters.flat()) v128.store(batch, 16 * word, state[word]!);
  }
}

function transpose([a, b, c, d]: readonly Vector[]): Vector[] {
  return [
    [0, 4, 1, 5],
    [2, 6, 3, 7],
  ].flatMap((lanes) => {
    const [upper, lower] = [i32x4.shuffle(a!, b!, lanes), i32x4.shuffle(c!, d!, lanes)];
    return [i64x2.shuffle(upper, lower, [0, 2]), i64x2.shuffle(upper, lower, [1, 3])];
  });
}

/** Section 2.3. As in OpenSSL, a counter that wraps carries into the first word of the nonce. */
function initialState({ key, register }: Frame, blocksAhead: Value<'i32'>): Vector[] {
  const counter = i64x2.splat(i64.add(i64.load(register), i64.extend(blocksAhead)));
  const counters = [0, 2].map((first) => i64x2.add(counter, i64x2.const(first, first + 1)));
  return [
    ...CONSTANTS.map((word) => i32x4.const(word)),
    ...times(8, (i) => v128.load32Splat(key, 4 * i)),
    ...times(2, (word) =>
      i32x4.shuffle(
        counters[0]!,
        counters[1]!,
        times(4, (block) => 2 * block + word),
      ),
    ),
    ...times(2, (i) => v128.load32Splat(register, 8 + 4 * i)),
  ];
}

/** Makes keystream for up to `wanted` bytes, and returns its size. */
function makeKeystream(frame: Frame, wanted: Value<'i32'>): Value<'i32'> {
  const size = smaller(i32.and(i32.add(wanted, BATCH - 1), -BATCH), frame.batch);
  const end = frame.keystream + frame.batch;
  const start = i32.sub(end, size);
  const eachBatch = (body: (batch: Value<'i32'>) => void): void => forRange(start, end, BATCH, body);
  const initialOf = (batch: Value<'i32'>): Vector[] => initialState(frame, i32.shr(i32.sub(batch, start), 6));

  // Each round goes over every batch before the next starts, so that the processor has independent work to overlap.
  eachBatch((batch) => storeVectors(batch, initialOf(batch)));
  repeat(10, () => times(2, (slant) => eachBatch((batch) => round(batch, slant))));
  eachBatch((batch) => {
    const state = loadVectors(batch, 16);
    const words = initialOf(batch).map((initial, i) => i32x4.add(state[i]!, initial));
    for (const row of times(4))
      transpose(words.slice(4 * row)).forEach((vector, block) => v128.store(batch, 64 * block + 16 * row, vector));
  });
  i64.store(frame.register, 0, i64.add(i64.load(frame.register), i64.extend(i32.shr(size, 6))));
  return size;
}

export function chacha(kernel: Kernel): void {
  const frame = reserveFrame(kernel, { scratch: 0, key: 32, batch: 4 * BATCH, authenticator: POLY1305_STATE_SIZE });
  const { input, authenticator, tag } = frame;

  const refill = kernel.func('makeKeystream', { wanted: 'i32' }, ({ wanted }) => makeKeystream(frame, wanted));
  const crypt = kernel.export('crypt', { length: 'i32' }, ({ length }) => xorKeystream(frame, length, refill));
  const poly1305 = kernel.func('poly1305', { length: 'i32', top: 'i64' }, ({ length, top }) =>
    absorb(authenticator, input, length, top),
  );
  const authenticate = kernel.export('authenticate', { length: 'i32' }, ({ length }) => poly1305(length, 1));

  // Takes the last bytes of a message, fewer than a block, with zeros after them.
  const finishMac = kernel.export('finishMac', { length: 'i32' }, ({ length }) => {
    i32.store8(length, input, 1);
    poly1305(length, 0);
    writeTag(authenticator, tag);
  });

  // Section 2.8. Takes the nonce as input. The first block of keystream gives Poly1305 its key.
  kernel.export('begin', {}, () => {
    v128.store(frame.register, 0, i32x4.window(i32x4.const(0), v128.load(input), 3));
    memory.wipe(input, 16);
    crypt(64);
    memory.copy(authenticator, input, 32);
  });
  exportAead(kernel, frame, crypt, authenticate);
  kernel.export('finish', {}, () => {
    memory.copy(input, frame.lengths, 16);
    authenticate(16);
    finishMac(0);
  });
}
