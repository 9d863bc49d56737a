// K-PKE, FIPS 203 section 5.
import {
  type Address,
  i16x8,
  i32,
  type Kernel,
  memory,
  repeat,
  type Routine,
  v128,
  type Value,
  type Vector,
} from '../dsl/index.ts';
import type { Scratch } from '../secrets/scratch.ts';
import { canonical, compress, decompress, eachVector, POLYNOMIAL } from './coefficients.ts';
import { defineNtt } from './ntt.ts';
import { pack, unpack } from './packing.ts';
import { G, type Sampler, SEED } from './sampling.ts';

/** Section 8. */
export interface ParameterSet {
  readonly k: number;
  readonly eta1: number;
  readonly du: number;
  readonly dv: number;
}
const ETA2 = 2;

/** The size in bytes of a polynomial of `bits`-bit coefficients. */
export const encodedSize = (bits: number): number => 32 * bits;

export interface Keys {
  readonly decryptionKey: number;
  readonly encryptionKey: number;
  /** The encryption key in the form that encryption uses: the matrix A row by row, then the vector t. */
  readonly context: number;
}

export interface Pke {
  /** `(seed)` fills in all of the keys. */
  readonly generate: Routine;
  /** `()` expands the encryption key. */
  readonly expand: () => void;
  /** `(ciphertext, message, seed)` */
  readonly encrypt: Routine;
  /** `(message, ciphertext)` */
  readonly decrypt: Routine;
}

const nth = (start: Address, index: Address, size = POLYNOMIAL): Value<'i32'> => i32.add(start, i32.mul(index, size));
const unchanged = (a: Vector): Vector => a;
const compressTo = (bits: number) => (a: Vector) => compress(canonical(a), bits);

export function definePke(
  kernel: Kernel,
  scratch: Scratch,
  sampler: Sampler,
  { k, eta1, du, dv }: ParameterSet,
  keys: Keys,
): Pke {
  const ntt = defineNtt(kernel, k);
  const sampleUniform = sampler.defineUniform();
  const sampleSecret = sampler.defineNoise('sampleSecret', eta1);
  const sampleError = sampler.defineNoise('sampleError', ETA2);

  const [matrix, t] = [keys.context, keys.context + k * k * POLYNOMIAL];
  const rho = keys.encryptionKey + k * encodedSize(12);
  const [sum, noise, seeds] = [scratch.take(POLYNOMIAL), scratch.take(POLYNOMIAL), scratch.take(2 * SEED)];
  const [operands, secret] = [scratch.take(2 * k * POLYNOMIAL), scratch.take(k * POLYNOMIAL)];
  const secondPart = k * encodedSize(du);

  const sampleMatrix = (seed: number): void =>
    repeat(k, (i) => repeat(k, (j) => sampleUniform(nth(matrix, nth(j, i, k)), seed, j, i)));

  /** Takes `sum` to the NTT domain, as operand `i` of the dot products to come. */
  function setOperand(i: Address): void {
    ntt.forward(sum);
    ntt.prepare(nth(operands, i, 2 * POLYNOMIAL), sum);
  }

  return {
    // Algorithm 13.
    generate: kernel.func('generateKeys', { seed: 'i32' }, ({ seed }) => {
      sampler.hash(G, seed, SEED, [k]);
      memory.copy(seeds, sampler.state, 2 * SEED);
      sampleMatrix(seeds);
      repeat(k, (i) => {
        sampleSecret(sum, seeds + SEED, i);
        setOperand(i);
        pack(nth(keys.decryptionKey, i, encodedSize(12)), sum, 12, canonical);
      });
      repeat(k, (i) => {
        sampleSecret(noise, seeds + SEED, i32.add(i, k));
        ntt.forward(noise);
        ntt.dot(sum, nth(matrix, i, k * POLYNOMIAL), POLYNOMIAL, operands);
        eachVector((at) => v128.store(nth(at, i), t, canonical(i16x8.add(v128.load(at, sum), v128.load(at, noise)))));
        pack(nth(keys.encryptionKey, i, encodedSize(12)), nth(t, i), 12, unchanged);
      });
      memory.copy(rho, seeds, SEED);
    }),

    // Algorithm 14, up to line 8.
    expand: kernel.func('expandKey', {}, () => {
      sampleMatrix(rho);
      repeat(k, (i) => unpack(nth(t, i), nth(keys.encryptionKey, i, encodedSize(12)), 12, unchanged));
    }),

    // The rest of algorithm 14.
    encrypt: kernel.func(
      'encrypt',
      { ciphertext: 'i32', message: 'i32', seed: 'i32' },
      ({ ciphertext, message, seed }) => {
        repeat(k, (i) => {
          sampleSecret(sum, seed, i);
          setOperand(i);
        });
        repeat(k, (i) => {
          sampleError(noise, seed, i32.add(i, k));
          ntt.dot(sum, nth(matrix, i), k * POLYNOMIAL, operands);
          ntt.inverse(sum, noise);
          pack(nth(ciphertext, i, encodedSize(du)), sum, du, compressTo(du));
        });
        sampleError(noise, seed, 2 * k);
        unpack(noise, message, 1, (bits, at) => i16x8.add(decompress(bits, 1), v128.load(at, noise)));
        ntt.dot(sum, t, POLYNOMIAL, operands);
        ntt.inverse(sum, noise);
        pack(i32.add(ciphertext, secondPart), sum, dv, compressTo(dv));
      },
    ),

    // Algorithm 15. It computes -w, which compresses to the same bits as w.
    decrypt: kernel.func('decrypt', { message: 'i32', ciphertext: 'i32' }, ({ message, ciphertext }) => {
      repeat(k, (i) => {
        unpack(sum, nth(ciphertext, i, encodedSize(du)), du, (u) => decompress(u, du));
        setOperand(i);
        unpack(nth(secret, i), nth(keys.decryptionKey, i, encodedSize(12)), 12, unchanged);
      });
      unpack(noise, i32.add(ciphertext, secondPart), dv, (v) => i16x8.sub(i16x8.const(0), decompress(v, dv)));
      ntt.dot(sum, secret, POLYNOMIAL, operands);
      ntt.inverse(sum, noise);
      pack(message, sum, 1, compressTo(1));
    }),
  };
}
