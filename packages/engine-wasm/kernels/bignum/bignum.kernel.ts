// Arithmetic modulo an odd number of any size, for RSA, DH and DSA. Only sizes decide branches and addresses, so the
// modulus may be as secret as the operands. Integers come and go as little-endian bytes, followed by eight zero bytes.
import { forRange, i32, i64, type Kernel, memory, repeat, when } from '../dsl/index.ts';
import { defineMontgomery } from './montgomery.ts';
import { bitsOfR, carrySum, negatedInverse, negativeMask, pack, unpack } from './numbers.ts';
import { definePublicPower, defineSecretPower, WINDOW } from './power.ts';
import { HEADER, LIMB, modulusAt, MOST_LIMBS, ROWS } from './record.ts';
import { gatherSurplus } from './rows.ts';

const NUMBER = LIMB * MOST_LIMBS;
/** Every limb width is between 16 and 31. */
const WIDTH_BITS = 5;

export function bignum(kernel: Kernel): void {
  kernel.growable = true;
  Object.assign(kernel.layout, { header: HEADER.limbs, rows: ROWS, window: WINDOW });
  const unit = kernel.reserve(NUMBER);
  kernel.segments.push({ address: unit, bytes: Uint8Array.of(1) });
  const [first, second] = [kernel.reserve(NUMBER), kernel.reserve(NUMBER)];
  const columns = kernel.reserve(4 * NUMBER);
  kernel.reserve(0, 'workspace');

  const montgomery = defineMontgomery(kernel, columns);
  const { multiply } = montgomery;
  const setOne = kernel.func('setOne', { record: 'i32', out: 'i32' }, ({ record, out }) =>
    multiply(record, out, modulusAt(record).rSquared, unit),
  );
  defineSecretPower(kernel, montgomery, setOne);
  const publicPower = definePublicPower(kernel, montgomery);

  // a + sign * b, with 4m added to a difference. That is below 8m, and multiplying by one makes it a residue again.
  const parameters = { record: 'i32', out: 'i32', a: 'i32', b: 'i32', sign: 'i32' } as const;
  const add = kernel.export('add', parameters, ({ record, out, a, b, sign }) => {
    const m = modulusAt(record);
    const [factor, offset] = [i64.extendS(sign), i64.extend(i32.shl(i32.sub(1, sign), 1))];
    carrySum(m, out, (read) => i64.add(read(a), i64.mul(read(b), factor), i64.mul(read(m.limbs), offset)));
    setOne(record, second);
    multiply(record, out, out, second);
  });

  // Reduces an integer of any length by Horner's rule, in `pieces` that are each below R.
  const integer = { record: 'i32', number: 'i32', bytes: 'i32', length: 'i32' } as const;
  kernel.export('read', { ...integer, pieces: 'i32' }, ({ record, number, bytes, length, pieces }) => {
    const m = modulusAt(record);
    repeat(pieces, (i) => {
      unpack(m, first, bytes, length, i32.mul(i32.sub(i32.sub(pieces, 1), i), bitsOfR(m)));
      multiply(record, first, first, m.rSquared);
      when(
        i,
        () => {
          multiply(record, number, number, m.rSquared);
          add(record, number, number, first, 1);
        },
        () => memory.copy(number, first, m.size),
      );
    });
  });

  // Dividing a residue by R leaves at most m.
  kernel.export('write', integer, ({ record, number, bytes, length }) => {
    const m = modulusAt(record);
    multiply(record, first, number, unit);
    carrySum(m, first, (read) => i64.sub(read(first), read(m.limbs)));
    const wasBelow = negativeMask(m, first);
    carrySum(m, first, (read) => i64.add(read(first), i64.and(read(m.limbs), wasBelow)));
    pack(m, bytes, length, first);
  });

  // Completes a record of zeros whose size and width are set, from the bytes of a modulus of exactly `bits` bits.
  kernel.export('prepare', { record: 'i32', bytes: 'i32', bits: 'i32' }, ({ record, bytes, bits }) => {
    const m = modulusAt(record);
    const length = i32.shr(i32.add(bits, 7), 3);
    unpack(m, m.limbs, bytes, length, 0);
    gatherSurplus(m);
    i32.store(record, HEADER.inverse, negatedInverse(i32.load(bytes)));

    // Doubling 2^(bits - 1) within (-m, m) leads to the residue of 2^count, whose power by `width` is that of R.
    const top = i32.sub(bits, 1);
    memory.wipe(second, m.size);
    i32.store8(i32.shr(top, 3), second, i32.shl(1, i32.and(top, 7)));
    unpack(m, first, i32.const(second), length, 0);
    forRange(top, i32.add(bitsOfR(m), i32.shr(m.size, 2)), 1, () => {
      const sign = i64.or(negativeMask(m, first), 1);
      carrySum(m, first, (read) => i64.sub(i64.shl(read(first), 1), i64.mul(read(m.limbs), sign)));
    });
    carrySum(m, first, (read) => i64.add(read(first), read(m.limbs)));
    publicPower(record, m.rSquared, first, i32.add(record, HEADER.width), WIDTH_BITS);
  });

  // Wipes the kernel's own numbers, after work on moduli of up to `size` bytes.
  kernel.export('clear', { size: 'i32' }, ({ size }) => {
    memory.wipe(first, size);
    memory.wipe(second, size);
    memory.wipe(columns, i32.shl(size, 2));
  });
}
