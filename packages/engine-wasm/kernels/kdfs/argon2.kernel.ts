// The filling of Argon2's memory, RFC 9106 section 3. JavaScript makes the first blocks and the tag with BLAKE2b.
// The memory must start as zeros. Argon2d and Argon2id choose blocks by their secret contents, as they are meant to.
import { forRange, i32, i64, type Kernel, type Operand, type Value, when } from '../dsl/index.ts';
import { BLOCK, defineCompress } from './blamka.ts';

type Int = Value<'i32'>;

const SLICES = 4;
const ADDRESSES_PER_BLOCK = BLOCK / 8;
const [ARGON2I, ARGON2ID] = [1, 2];

/** The words of the block from which addresses are made (section 3.4.1.2). */
const Z = { pass: 0, lane: 8, slice: 16, blocks: 24, passes: 32, type: 40, counter: 48 };
const SHAPE = { lanes: 0, reciprocal: 4, segment: 8, version: 12 };

const highProduct = (a: Int, b: Int): Int => i32.wrap(i64.shr(i64.mul(i64.extend(a), i64.extend(b)), 32));
const ifSet = (bit: Int, value: Operand<'i32'>): Int => i32.and(i32.sub(0, bit), value);
/** `a` mod `modulus`, if it is below twice that. */
const wrap = (a: Int, modulus: Int): Int => i32.sub(a, ifSet(i32.ge(a, modulus), modulus));

export function argon2(kernel: Kernel): void {
  kernel.growable = true;
  const compress = defineCompress(kernel);
  const [zero, z, addresses] = [kernel.reserve(BLOCK), kernel.reserve(BLOCK), kernel.reserve(BLOCK)];
  const shape = kernel.reserve(BLOCK);
  const blocks = kernel.reserve(0, 'blocks');

  // `segment` is a length in blocks, and `reciprocal` is (2^32 - 1) / lanes, rounded down.
  const settings = {
    type: 'i32',
    version: 'i32',
    passes: 'i32',
    lanes: 'i32',
    reciprocal: 'i32',
    segment: 'i32',
  } as const;
  kernel.export('configure', settings, (given) => {
    for (const name of ['lanes', 'reciprocal', 'segment', 'version'] as const)
      i32.store(shape, SHAPE[name], given[name]);
    for (const name of ['passes', 'type'] as const) i32.store(z, Z[name], given[name]);
    i32.store(z, Z.blocks, i32.mul(given.lanes, given.segment, SLICES));
  });

  // Computes the blocks of one segment from index `start` up to `end`.
  const position = { pass: 'i32', slice: 'i32', lane: 'i32', start: 'i32', end: 'i32' } as const;
  kernel.export('fill', position, ({ pass, slice, lane, start, end }) => {
    const [lanes, segment, type] = [i32.load(shape, SHAPE.lanes), i32.load(shape, SHAPE.segment), i32.load(z, Z.type)];
    const columns = i32.mul(segment, SLICES);
    const blockAt = (row: Int, column: Int): Int =>
      i32.add(i32.mul(i32.add(i32.mul(row, columns), column), BLOCK), blocks);
    const [isFirstPass, isLaterPass] = [i32.eqz(pass), i32.ne(pass, 0)];
    const isIndependent = i32.or(i32.eq(type, ARGON2I), i32.and(i32.eq(type, ARGON2ID), isFirstPass, i32.lt(slice, 2)));
    const keeps = i32.and(isLaterPass, i32.gt(i32.load(shape, SHAPE.version), 0x10));

    /** Section 3.4.1: J1 and J2. */
    function pseudoRandom(index: Int, previous: Int): [Int, Int] {
      const source = i32.variable(previous);
      when(isIndependent, () => {
        const within = i32.and(index, ADDRESSES_PER_BLOCK - 1);
        when(i32.or(i32.eqz(within), i32.eq(index, start)), () => {
          const counter = i32.add(i32.shr(index, Math.log2(ADDRESSES_PER_BLOCK)), 1);
          for (const [name, value] of Object.entries({ pass, lane, slice, counter }))
            i32.store(z, Z[name as keyof typeof Z], value);
          compress(addresses, zero, z, 0);
          compress(addresses, zero, addresses, 0);
        });
        source.set(i32.add(i32.shl(within, 3), addresses));
      });
      return [i32.load(source), i32.load(source, 4)];
    }

    /** Section 3.4.2. */
    function reference(index: Int, [j1, j2]: [Int, Int]): Int {
      const anyLane = wrap(i32.sub(j2, i32.mul(highProduct(j2, i32.load(shape, SHAPE.reciprocal)), lanes)), lanes);
      const row = i32.variable(anyLane);
      when(i32.eqz(i32.or(pass, slice)), () => row.set(lane));
      const isOwn = i32.eq(row, lane);
      const finished = i32.mul(i32.add(ifSet(isFirstPass, slice), ifSet(isLaterPass, SLICES - 1)), segment);
      const area = i32.sub(i32.add(finished, ifSet(isOwn, index)), i32.or(isOwn, i32.eqz(index)));
      const oldest = ifSet(isLaterPass, i32.mul(i32.and(i32.add(slice, 1), SLICES - 1), segment));
      const offset = i32.sub(i32.sub(area, 1), highProduct(area, highProduct(j1, j1)));
      return blockAt(row.get(), wrap(i32.add(oldest, offset), columns));
    }

    forRange(start, end, 1, (index) => {
      const column = i32.add(i32.mul(slice, segment), index);
      const previous = blockAt(lane, wrap(i32.add(column, columns, -1), columns));
      compress(blockAt(lane, column), previous, reference(index, pseudoRandom(index, previous)), keeps);
    });
  });
}
