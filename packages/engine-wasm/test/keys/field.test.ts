import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { curve25519Fields, primeCurveDesign } from '../../kernels/curves/designs.ts';
import { assemble } from '../../kernels/dsl/assemble.ts';
import { Kernel } from '../../kernels/dsl/kernel.ts';
import { Codec } from '../../kernels/field/codec.ts';
import { scale, Slot } from '../../kernels/field/element.ts';
import { Field } from '../../kernels/field/field.ts';
import { mostWeight } from '../../kernels/field/limbs.ts';
import { Scratch } from '../../kernels/secrets/scratch.ts';

const designs = Object.entries({
  curve25519: curve25519Fields,
  'p-256': primeCurveDesign('p-256'),
  'p-384': primeCurveDesign('p-384'),
  'p-521': primeCurveDesign('p-521'),
  secp256k1: primeCurveDesign('secp256k1'),
  brainpoolP256r1: primeCurveDesign('brainpoolp256r1'),
}).flatMap(([curve, { field, order }]) => [
  [`the coordinates of ${curve}`, field],
  [`the scalars of ${curve}`, order],
]);

/** A kernel of single operations, each with the most weight that the generator allows it. */
function build(design) {
  const kernel = new Kernel();
  const scratch = new Scratch(kernel, 8192);
  const field = new Field(kernel, scratch, design);
  const codec = new Codec(field);
  const [a, b, out, bytes] = [0, 1, 2, 3].map(() => scratch.take(160));
  const { budget, factor } = field.reduction;
  const heavy = Math.min(budget, 2 ** (32 - design.width) - 1);
  const weights = { heavy, light: Math.floor(budget / heavy), root: Math.floor(Math.sqrt(budget)) };
  const [x, y, result] = [new Slot(a), new Slot(b), new Slot(out)];
  kernel.export('mul', {}, () => void field.mul(scale(weights.heavy, x), scale(weights.light, y), result));
  kernel.export('square', {}, () => void field.square(scale(weights.root, x), result));
  kernel.export('tighten', {}, () => void field.set(scale(mostWeight(design), x), result));
  kernel.export('invert', {}, () => void field.invert(x, result));
  kernel.export('decode', {}, () => void codec.decode(bytes, result));
  kernel.export('encode', {}, () => void codec.encode(x, bytes));
  kernel.export('isZero', {}, () => codec.isZero(x));
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(assemble(kernel)));
  const limbs = (at) => new Int32Array(exports.memory.buffer, at, design.count);
  const encoding = Buffer.from(exports.memory.buffer, bytes, codec.length);
  return { ...exports, ...weights, factor, a: limbs(a), b: limbs(b), out: limbs(out), encoding };
}

describe.each(designs)('%s', (_name, design) => {
  const { prime: p, width, count } = design;
  const field = build(design);
  const half = 2 ** (width - 1);
  const mod = (value) => ((value % p) + p) % p;
  const valueOf = (limbs) => [...limbs].reduceRight((sum, limb) => (sum << BigInt(width)) + BigInt(limb), 0n);
  const limbsOf = (value) =>
    Array.from({ length: count }, (_, i) => {
      const limb = i < count - 1 ? BigInt.asIntN(width, value) : value;
      value = (value - limb) >> BigInt(width);
      return Number(limb);
    });

  const edge = (least, most) => fc.oneof(fc.constantFrom(least, most, -1, 0, 1), fc.integer({ min: least, max: most }));
  const top = Number((2n * p) >> BigInt(width * (count - 1))) - 1;
  const lower = fc.oneof(
    fc.array(edge(-half, half - 1), { minLength: count - 1, maxLength: count - 1 }),
    fc.constantFrom(-half, half - 1).map((limb) => Array(count - 1).fill(limb)),
  );
  const nearMultiples = [-p, 0n, p].flatMap((base) => [base - 1n, base, base + 1n]);
  const tight = fc.oneof(
    fc.tuple(lower, edge(-top, top)).map(([limbs, last]) => [...limbs, last]),
    fc.constantFrom(...nearMultiples, 2n * p - 1n, 1n - 2n * p).map(limbsOf),
  );

  /** The result, which must be tight. */
  function result() {
    expect(field.out.every((limb) => limb >= -half && limb < half)).toBe(true);
    const value = valueOf(field.out);
    expect(value > -2n * p && value < 2n * p).toBe(true);
    return value;
  }

  function forAll(check, numRuns = 400) {
    const property = fc.property(tight, tight, (a, b) => {
      field.a.set(a);
      field.b.set(b);
      check(valueOf(a), valueOf(b));
    });
    fc.assert(property, { numRuns });
  }

  it('multiply and square at the most weight, with limbs at their bounds', () =>
    forAll((a, b) => {
      field.mul();
      expect(mod(result() * field.factor)).toBe(mod(a * b * BigInt(field.heavy * field.light)));
      field.square();
      expect(mod(result() * field.factor)).toBe(mod((a * BigInt(field.root)) ** 2n));
    }));

  it('tighten the heaviest sum', () =>
    forAll((a) => {
      field.tighten();
      expect(mod(result())).toBe(mod(a * BigInt(mostWeight(design))));
    }));

  it('invert, and leave zero as it is', () =>
    forAll((a) => {
      field.invert();
      expect(mod(result() * (mod(a) || 1n))).toBe(mod(a) === 0n ? 0n : mod(field.factor ** 2n));
    }));

  it('have one encoding and one zero, whatever multiple of the prime they carry', () =>
    forAll((a) => {
      field.encode();
      const encoded = BigInt(`0x${Buffer.from(field.encoding).reverse().toString('hex')}`);
      expect([encoded < p, mod(encoded * field.factor)]).toEqual([true, mod(a)]);
      expect(field.isZero()).toBe(Number(mod(a) === 0n));
    }));

  it('are read from any bytes, even above the prime', () => {
    const { length } = field.encoding;
    for (const value of [0n, 1n, p - 1n, p, p + 1n, 256n ** BigInt(length) - 1n]) {
      field.encoding.set(Buffer.from(value.toString(16).padStart(2 * length, '0'), 'hex').reverse());
      field.decode();
      expect(mod(result())).toBe(mod(value * field.factor));
    }
  });
});
