import { bigIntToBytes, bitLength, wipe } from '@cipherbay/core/bytes';
import { bignum } from '../generated/bignum.ts';
import { Workspace } from './workspace.ts';

const LIMB = 4;
/** A record holds two numbers, and columns as large as four. */
const RECORD_NUMBERS = 6;
/** R must be 16 times the modulus. */
const SPARE_BITS = 4;
/** The most bits that the kernel has room for. */
const MOST_MODULUS_BITS = 65_536;

/** The widest limbs of which a column of products fits 64 bits: see kernels/bignum/record.ts. */
function limbsFor(bits: number): { width: number; count: number } {
  const { rows } = bignum.layout;
  for (let width = 30; ; width--) {
    const count = rows * Math.ceil((bits + SPARE_BITS) / (width * rows));
    if (count < 2 ** (64 - 2 * width)) return { width, count };
  }
}

/** An odd modulus, with what Montgomery's multiplication needs to know about it. It may be a secret. */
export class Modulus {
  /** The length of the modulus in bytes. */
  readonly length: number;
  /** The size in bytes of a residue in the kernel. */
  readonly numberSize: number;
  readonly bitsOfR: number;
  readonly record: Uint8Array;

  /** Whether the kernel can work modulo `value`. */
  static accepts(value: bigint): boolean {
    return value > 1n && BigInt.asUintN(1, value) === 1n && value >> BigInt(MOST_MODULUS_BITS) === 0n;
  }

  constructor(value: bigint) {
    const bits = bitLength(value);
    const { width, count } = limbsFor(bits);
    const bytes = bigIntToBytes(value);
    this.length = bytes.length;
    this.numberSize = LIMB * count;
    this.bitsOfR = width * count;
    this.record = new Uint8Array(bignum.layout.header + RECORD_NUMBERS * this.numberSize);
    const header = new DataView(this.record.buffer);
    header.setUint32(0, this.numberSize, true);
    header.setUint32(4, width, true);
    Workspace.run((space) => {
      const address = space.placeRecord(this.record, this.numberSize);
      space.kernel.prepare(address, space.integer(bytes).address, bits);
      this.record.set(space.view({ address, length: this.record.length }));
    });
    wipe(bytes);
  }
}
