// scryptROMix, RFC 7914 sections 3 to 5. The memory holds the N blocks of V and then two more, which X takes in turns.
// Its second loop chooses blocks by their secret contents, as it is meant to.
import { forRange, i32, type Kernel, repeat, times, v128, type Value } from '../dsl/index.ts';

type Word = Value<'i32'>;

const PIECE = 64;
const ROTATIONS = [7, 9, 13, 18];

/** A round on the columns and one on the rows. Each of the four lines starts from the diagonal. */
function doubleRound(x: Word[]): void {
  for (const [along, across] of [
    [4, 1],
    [1, 4],
  ] as const) {
    ROTATIONS.forEach((bits, step) => {
      for (const line of times(4)) {
        const at = (distance: number): number => across * line + along * ((line + step + distance) % 4);
        x[at(1)] = i32.xor(x[at(1)]!, i32.rotl(i32.add(x[at(0)]!, x[at(3)]!), bits));
      }
    });
  }
}

export function scrypt(kernel: Kernel): void {
  kernel.growable = true;
  kernel.reserve(PIECE);
  const blocks = kernel.reserve(0, 'blocks');

  // Salsa20/8 of the exclusive or of two pieces.
  const salsa = kernel.func('salsa', { out: 'i32', a: 'i32', b: 'i32' }, ({ out, a, b }) => {
    times(4, (i) => v128.store(out, 16 * i, v128.xor(v128.load(a, 16 * i), v128.load(b, 16 * i))));
    const x = times(16, (i) => i32.load(out, 4 * i));
    times(4, () => doubleRound(x));
    x.forEach((word, i) => i32.store(out, 4 * i, i32.add(word, i32.load(out, 4 * i))));
  });

  // Section 4, on a block of `size` bytes. Even pieces go to the first half of the result, and odd ones to the second.
  const blockMix = kernel.func('blockMix', { out: 'i32', block: 'i32', size: 'i32' }, ({ out, block, size }) => {
    const half = i32.shr(size, 1);
    const previous = i32.variable(i32.add(block, size, -PIECE));
    forRange(0, half, PIECE, (at) => {
      const [pair, even] = [i32.add(block, at, at), i32.add(out, at)];
      salsa(even, previous, pair);
      salsa(previous.set(i32.add(even, half)), even, i32.add(pair, PIECE));
    });
  });

  const blockAt = (index: Word, size: Word): Word => i32.add(i32.mul(index, size), blocks);

  // Step 2, for each i from `start` up to `end`.
  kernel.export('fill', { size: 'i32', start: 'i32', end: 'i32' }, ({ size, start, end }) =>
    forRange(start, end, 1, (i) => blockMix(blockAt(i32.add(i, 1), size), blockAt(i, size), size)),
  );

  // Step 3, twice for each of `pairs`, which leaves X where it was.
  kernel.export('revisit', { size: 'i32', n: 'i32', pairs: 'i32' }, ({ size, n, pairs }) =>
    repeat(i32.shl(pairs, 1), (i) => {
      const turn = i32.and(i, 1);
      const x = blockAt(i32.add(n, turn), size);
      const v = blockAt(i32.and(i32.load(i32.add(x, size, -PIECE)), i32.sub(n, 1)), size);
      forRange(0, size, 2 * PIECE, (at) => {
        const [to, from] = [i32.add(x, at), i32.add(v, at)];
        times(8, (j) => v128.store(to, 16 * j, v128.xor(v128.load(to, 16 * j), v128.load(from, 16 * j))));
      });
      blockMix(blockAt(i32.add(n, i32.xor(turn, 1)), size), x, size);
    }),
  );
}
