// AES in the modes of SP 800-38A and SP 800-38D. Each mode transforms `length` bytes of the frame's input in place.
import {
  forRange,
  i8x16,
  i32,
  i32x4,
  i64x2,
  type Kernel,
  memory,
  storeVectors,
  swapBytes,
  times,
  v128,
  type Vector,
  when,
} from '../dsl/index.ts';
import { BATCH, type Batches, bitsliced, SLICED_KEYS_SIZE } from './aes/bitsliced.ts';
import { defineGhash, GHASH_SCRATCH_SIZE } from './aes/ghash.ts';
import { encryptBlock, substituteBytes } from './aes/permute.ts';
import { expandKey, SCHEDULE_SIZE, scheduleAt } from './aes/schedule.ts';
import { exportAead, type Frame, reserveFrame, type Routine, smaller, xorKeystream } from './frame.ts';

/** Up to this many bytes, one block at a time is quicker than a batch. */
const FEW_BLOCKS = 48;
/** The bytes that go through the rounds together. */
const STRIDE = 8 * BATCH;

interface Aes {
  readonly frame: Frame;
  readonly encryptOne: (block: Vector) => Vector;
  readonly encrypt: Batches;
  readonly decrypt: Batches;
}

function blockModes(
  kernel: Kernel,
  { frame: { input, register, keystream }, encryptOne, encrypt, decrypt }: Aes,
): void {
  kernel.export('encryptEcb', { length: 'i32' }, ({ length }) =>
    when(
      i32.le(length, FEW_BLOCKS),
      () => forRange(0, length, 16, (at) => v128.store(at, input, encryptOne(v128.load(at, input)))),
      () => encrypt(input, i32.add(input, length)),
    ),
  );
  kernel.export('decryptEcb', { length: 'i32' }, ({ length }) => decrypt(input, i32.add(input, length)));

  kernel.export('encryptCbc', { length: 'i32' }, ({ length }) => {
    const previous = v128.variable(v128.load(register));
    forRange(0, length, 16, (at) =>
      v128.store(at, input, previous.set(encryptOne(v128.xor(previous, v128.load(at, input))))),
    );
    v128.store(register, 0, previous);
  });
  kernel.export('decryptCbc', { length: 'i32' }, ({ length }) => {
    const previous = v128.variable(v128.load(register));
    forRange(0, length, STRIDE, (start) => {
      const size = smaller(i32.sub(length, start), STRIDE);
      memory.copy(keystream, i32.add(input, start), size);
      decrypt(keystream, i32.add(keystream, size));
      forRange(0, size, 16, (at) => {
        const block = i32.add(start, at);
        const ciphertext = v128.load(block, input);
        v128.store(block, input, v128.xor(v128.load(at, keystream), previous));
        previous.set(ciphertext);
      });
    });
    v128.store(register, 0, previous);
  });
}

// These take the counter block with its bytes reversed, as a little-endian number.
const add32 = (counter: Vector, steps: number): Vector => i32x4.add(counter, i32x4.const(steps, 0, 0, 0));

function add128(counter: Vector, steps: number): Vector {
  const sum = i64x2.add(counter, i64x2.const(steps, 0));
  // A small addend has carried exactly when it has cleared the top bit.
  const carry = i64x2.shr(v128.andnot(counter, sum), 63);
  return i64x2.add(sum, i64x2.window(i8x16.const(0), carry, 1));
}

function counterMode(kernel: Kernel, { frame, encrypt }: Aes, name: string, add: typeof add32): Routine {
  return kernel.export(name, { length: 'i32' }, ({ length }) =>
    xorKeystream(frame, length, (left) => {
      const size = smaller(i32.and(i32.add(left, BATCH - 1), -BATCH), STRIDE);
      const end = frame.keystream + STRIDE;
      const counter = v128.variable(swapBytes(v128.load(frame.register), 16));
      forRange(i32.sub(end, size), end, BATCH, (batch) => {
        const first = counter.get();
        storeVectors(
          batch,
          times(BATCH / 16, (i) => swapBytes(i === 0 ? first : add(first, i), 16)),
        );
        counter.set(add(first, BATCH / 16));
      });
      v128.store(frame.register, 0, swapBytes(counter, 16));
      encrypt(i32.sub(end, size), end);
      return size;
    }),
  );
}

/** SP 800-38D section 7.1. */
function gcm(kernel: Kernel, cipher: Aes, tables: number): void {
  const { frame } = cipher;
  const { input, register, authenticator, lengths, tag } = frame;
  const hash = authenticator + 16;
  const crypt = counterMode(kernel, cipher, 'ctr32', add32);
  const authenticate = defineGhash(kernel, authenticator, tables, input);
  const authenticateLengths = (bytes: Vector): void => {
    v128.store(input, 0, swapBytes(i64x2.shl(bytes, 3), 8));
    authenticate(16);
  };

  // Takes the nonce as input, and leaves in `tag` the block that will mask the hash.
  kernel.export('begin', { length: 'i32' }, ({ length }) => {
    v128.store(authenticator, 0, cipher.encryptOne(i8x16.const(0)));
    when(
      i32.eq(length, 12),
      () => v128.store(register, 0, i32x4.replace(v128.load(input), 3, 1 << 24)),
      () => {
        authenticate(length);
        authenticateLengths(i32x4.replace(i8x16.const(0), 2, length));
        memory.copy(register, hash, 16);
        memory.wipe(hash, 16);
      },
    );
    memory.wipe(input, 16);
    crypt(16);
    memory.copy(tag, input, 16);
  });
  exportAead(kernel, frame, crypt, authenticate);
  kernel.export('finish', {}, () => {
    authenticateLengths(v128.load(lengths));
    v128.store(tag, 0, v128.xor(v128.load(tag), v128.load(hash)));
  });
}

export function aes(kernel: Kernel): void {
  const scratch = SLICED_KEYS_SIZE + GHASH_SCRATCH_SIZE;
  const frame = reserveFrame(kernel, { scratch, key: SCHEDULE_SIZE, batch: STRIDE, authenticator: 32 });
  const schedule = scheduleAt(frame.key);
  const cipher: Aes = {
    frame,
    encryptOne: (block) => encryptBlock(schedule, block),
    ...bitsliced(kernel, schedule, frame.scratch),
  };

  kernel.export('expandKey', { length: 'i32' }, ({ length }) =>
    expandKey(frame.key, frame.input, length, substituteBytes),
  );
  blockModes(kernel, cipher);
  counterMode(kernel, cipher, 'ctr', add128);
  gcm(kernel, cipher, frame.scratch + SLICED_KEYS_SIZE);
}
