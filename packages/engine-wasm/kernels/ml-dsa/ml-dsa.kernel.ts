// ML-DSA, FIPS 204 section 6. JavaScript hashes the message into μ, and encodes the hints, which are public.
import { Hasher, SHAKE256 } from '../digests/hasher.ts';
import { i32, i32x4, type Kernel, memory, repeat, times, v128, type Value, type Vector, when } from '../dsl/index.ts';
import { type Bit, equalBytes, isZeroBit } from '../secrets/bits.ts';
import { Scratch } from '../secrets/scratch.ts';
import {
  centre,
  D,
  decompose,
  eachVector,
  nth,
  POLYNOMIAL,
  power2Round,
  Q,
  reaches,
  stepsOf,
  useHint,
} from './coefficients.ts';
import { defineNtt } from './ntt.ts';
import { definePacking } from './packing.ts';
import { bytesOf, defineBounded, defineUniform, sampleInBall } from './sampling.ts';

type Int = Value<'i32'>;

/** Section 4. */
type ParameterSet = Readonly<Record<'k' | 'l' | 'eta' | 'tau' | 'lambda' | 'gamma1' | 'gamma2' | 'omega', number>>;

const SEED = 32;
const HASH = 64;

const bitLength = (value: number): number => value.toString(2).length;

/** Emits the sum of `lanesAt` over `count` polynomials. No lane ends the loop early. */
function total(count: number, lanesAt: (at: Int) => Vector): Int {
  const sum = v128.variable(i32x4.const(0));
  eachVector((at) => sum.set(i32x4.add(sum, lanesAt(at))), count);
  return i32.add(...times(4, (lane) => i32x4.extract(sum, lane)));
}

const isNowhere = (count: number, maskAt: (at: Int) => Vector): Bit => isZeroBit(total(count, maskAt));

function mlDsa(kernel: Kernel, { k, l, eta, tau, lambda, gamma1, gamma2, omega }: ParameterSet): void {
  const scratch = new Scratch(kernel, 163_840);
  const beta = tau * eta;
  const packing = {
    s: definePacking(kernel, 'S', bitLength(2 * eta), eta),
    t0: definePacking(kernel, 'T0', D, 2 ** (D - 1)),
    t1: definePacking(kernel, 'T1', bitLength(Q - 1) - D),
    z: definePacking(kernel, 'Z', bitLength(gamma1), gamma1),
    w1: definePacking(kernel, 'W1', bitLength(stepsOf(gamma2) - 1)),
  };

  // Section 7.2: the private key, the public key, and the signature without its hints.
  const [privateRho, key, tr] = [scratch.take(SEED, 'privateKey'), scratch.take(SEED), scratch.take(HASH, 'tr')];
  const [packedS, packedT0] = [scratch.take((l + k) * packing.s.size), scratch.take(k * packing.t0.size)];
  const [rho, packedT1] = [scratch.take(SEED, 'publicKey'), scratch.take(k * packing.t1.size)];
  const [commitment, packedZ] = [scratch.take(lambda / 4, 'signature'), scratch.take(l * packing.z.size)];
  // K, rnd and μ are hashed together, and so are μ and w1.
  const [keyCopy, seed, mu] = [scratch.take(SEED), scratch.take(SEED, 'seed'), scratch.take(HASH, 'mu')];
  const packedW1 = scratch.take(k * packing.w1.size);
  const [secretSeed, stream] = [scratch.take(HASH), scratch.take(packing.z.size + SHAKE256.rate + 8)];

  // Each row of A has one more column, and z is followed by c, so that Az - ct1 is one sum of products.
  const polynomials = (count: number, name?: string): number => scratch.take(count * POLYNOMIAL, name);
  const matrix = polynomials(k * (l + 1));
  const row = (i: Int): Int => nth(matrix, i, (l + 1) * POLYNOMIAL);
  const [s1, s2, t0, y, z, c] = [
    polynomials(l),
    polynomials(k),
    polynomials(k),
    polynomials(l),
    polynomials(l),
    polynomials(1),
  ];
  const [w, w1, hints] = [polynomials(k), polynomials(k), polynomials(k, 'hints')];
  Object.assign(kernel.layout, { k, l, omega });

  const hasher = new Hasher(kernel, scratch);
  const ntt = defineNtt(kernel);
  const [product, rowProduct] = [ntt.defineDot('product', 1), ntt.defineDot('rowProduct', l)];
  const sampleUniform = defineUniform(kernel, hasher, rho);
  const sampleBounded = defineBounded(kernel, hasher, secretSeed, eta);

  // Algorithm 32.
  const expandA = kernel.func('expandA', {}, () =>
    repeat(k, (r) => repeat(l, (s) => sampleUniform(nth(row(r), s), s, r))),
  );

  /** w = A times `vector`, which passes through z. */
  const applyMatrix = kernel.func('applyMatrix', { vector: 'i32' }, ({ vector }) => {
    memory.copy(z, vector, l * POLYNOMIAL);
    ntt.forward(z, l);
    repeat(k, (i) => rowProduct(nth(w, i), row(i), z));
  });

  const timesC = kernel.func('timesC', { out: 'i32', vector: 'i32', count: 'i32' }, ({ out, vector, count }) =>
    repeat(count, (i) => product(nth(out, i), nth(vector, i), c)),
  );

  const sampleC = kernel.func('sampleC', {}, () => {
    sampleInBall(hasher, c, commitment, lambda / 4, tau);
    ntt.forward(c, 1);
  });

  function hashW1(): void {
    packing.w1.pack(packedW1, w1, k);
    hasher.hash(SHAKE256, mu, HASH + k * packing.w1.size);
  }

  // publicKey -> tr
  const hashKey = kernel.export('hashKey', {}, () => {
    hasher.hash(SHAKE256, rho, SEED + k * packing.t1.size);
    memory.copy(tr, hasher.state, HASH);
  });

  // Algorithm 6 from line 3: privateKey's ρ, s1 and s2 -> the rest of both keys. Returns whether s1 and s2 are in range.
  const complete = kernel.export('complete', {}, () => {
    memory.copy(rho, privateRho, SEED);
    packing.s.unpack(s1, packedS, l + k);
    expandA();
    applyMatrix(s1);
    eachVector((at) => {
      const { high, low } = power2Round(i32x4.add(v128.load(at, w), v128.load(at, s2)));
      v128.store(at, w1, high);
      v128.store(at, t0, low);
    }, k);
    packing.t1.pack(packedT1, w1, k);
    packing.t0.pack(packedT0, t0, k);
    hashKey();
    return isNowhere(l + k, (at) => reaches(v128.load(at, s1), eta + 1));
  });

  // Algorithm 6: seed -> privateKey, publicKey
  kernel.export('generate', {}, () => {
    hasher.hash(SHAKE256, seed, SEED, [k, l]);
    memory.copy(privateRho, hasher.state, SEED);
    memory.copy(secretSeed, hasher.state + SEED, HASH);
    memory.copy(key, hasher.state + SEED + HASH, SEED);
    repeat(l + k, (i) => sampleBounded(nth(s1, i), i));
    packing.s.pack(packedS, s1, l + k);
    complete();
  });

  // Algorithm 7 up to line 7, from privateKey, mu, and rnd in `seed`.
  kernel.export('beginSigning', {}, () => {
    packing.s.unpack(s1, packedS, l + k);
    packing.t0.unpack(t0, packedT0, k);
    ntt.forward(s1, l + 2 * k);
    memory.copy(rho, privateRho, SEED);
    expandA();
    memory.copy(keyCopy, key, SEED);
    hasher.hash(SHAKE256, keyCopy, 2 * SEED + HASH);
    memory.copy(secretSeed, hasher.state, HASH);
  });

  /** Lines 25 to 28, once w has had cs2 taken from it. Returns whether the hints are few enough. */
  function makeHints(): Bit {
    timesC(w1, t0, k);
    const isShortCt0 = isNowhere(k, (at) => {
      const [r, ct0] = [v128.load(at, w), centre(v128.load(at, w1))];
      const isSame = i32x4.eq(decompose(r, gamma2).high, decompose(i32x4.add(r, ct0), gamma2).high);
      v128.store(at, hints, v128.andnot(i32x4.const(1), isSame));
      return reaches(ct0, gamma2);
    });
    const count = total(k, (at) => v128.load(at, hints));
    return i32.and(isShortCt0, i32.le(count, omega));
  }

  // One turn of its loop -> signature, hints. Returns whether they may be released.
  kernel.export('attempt', { kappa: 'i32' }, ({ kappa }) => {
    repeat(l, (r) => {
      hasher.hash(SHAKE256, secretSeed, HASH, bytesOf(i32.add(kappa, r)));
      hasher.squeeze(SHAKE256, stream, packing.z.size);
      packing.z.unpack(nth(y, r), stream, 1);
    });
    applyMatrix(y);
    eachVector((at) => v128.store(at, w1, decompose(v128.load(at, w), gamma2).high), k);
    hashW1();
    memory.copy(commitment, hasher.state, lambda / 4);
    sampleC();

    timesC(z, s1, l);
    const isShortZ = isNowhere(l, (at) => {
      const sum = centre(i32x4.add(v128.load(at, y), v128.load(at, z)));
      v128.store(at, z, sum);
      return reaches(sum, gamma1 - beta);
    });
    timesC(w1, s2, k);
    const isShortR0 = isNowhere(k, (at) => {
      const r = i32x4.sub(v128.load(at, w), v128.load(at, w1));
      v128.store(at, w, r);
      return reaches(decompose(r, gamma2).low, gamma2 - beta);
    });

    // The tests that guard s1 and s2 end in one branch, so that time does not tell them apart.
    const isAccepted = i32.variable(0);
    when(i32.and(isShortZ, isShortR0), () => {
      packing.z.pack(packedZ, z, l);
      isAccepted.set(makeHints());
    });
    return isAccepted.get();
  });

  // Algorithm 8: publicKey, mu, signature, hints. Returns whether the signature is valid.
  const longRowProduct = ntt.defineDot('longRowProduct', l + 1);
  kernel.export('verify', {}, () => {
    packing.z.unpack(z, packedZ, l);
    const isShortZ = isNowhere(l, (at) => reaches(v128.load(at, z), gamma1 - beta));
    ntt.forward(z, l);
    sampleC();
    expandA();
    packing.t1.unpack(w1, packedT1, k);
    repeat(k, (i) => {
      const [t1, column] = [nth(w1, i), nth(row(i), l)];
      eachVector((at) =>
        v128.store(i32.add(column, at), 0, i32x4.mul(v128.load(i32.add(t1, at)), i32x4.const(-(2 ** D)))),
      );
      ntt.forward(column, 1);
      longRowProduct(nth(w, i), row(i), z);
    });
    eachVector((at) => v128.store(at, w1, useHint(v128.load(at, hints), v128.load(at, w), gamma2)), k);
    hashW1();
    return i32.and(isShortZ, equalBytes(commitment, hasher.state, lambda / 4));
  });
}

export const mlDsa44 = (kernel: Kernel): void =>
  mlDsa(kernel, { k: 4, l: 4, eta: 2, tau: 39, lambda: 128, gamma1: 2 ** 17, gamma2: (Q - 1) / 88, omega: 80 });
export const mlDsa65 = (kernel: Kernel): void =>
  mlDsa(kernel, { k: 6, l: 5, eta: 4, tau: 49, lambda: 192, gamma1: 2 ** 19, gamma2: (Q - 1) / 32, omega: 55 });
export const mlDsa87 = (kernel: Kernel): void =>
  mlDsa(kernel, { k: 8, l: 7, eta: 2, tau: 60, lambda: 256, gamma1: 2 ** 19, gamma2: (Q - 1) / 32, omega: 75 });
