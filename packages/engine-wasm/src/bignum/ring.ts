import { bignum } from '../generated/bignum.ts';
import type { Modulus } from './modulus.ts';
import type { Integer, Workspace } from './workspace.ts';

/** The address of a number in Montgomery's form. It means something only to the ring that made it. */
export type Residue = number & { readonly brand: 'residue' };

/** Up to this many bytes, a public exponent is quicker without a table. */
const SHORT_EXPONENT = 4;
/** The most that the kernel runs past the end of its table. */
const TABLE_OVERRUN = 64;

/** Arithmetic modulo one number, within a workspace. Time depends only on lengths, except where a name says `public`. */
export class Ring {
  readonly #space: Workspace;
  readonly #modulus: Modulus;
  readonly #record: number;

  constructor(space: Workspace, modulus: Modulus) {
    this.#space = space;
    this.#modulus = modulus;
    this.#record = space.placeRecord(modulus.record, modulus.numberSize);
  }

  /** Reduces an integer of any length. */
  from({ address, length }: Integer): Residue {
    const out = this.#allocate();
    this.#space.kernel.read(this.#record, out, address, length, Math.ceil((8 * length) / this.#modulus.bitsOfR));
    return out;
  }

  /** Reduces a big-endian integer of any length. */
  fromBytes(bytes: Uint8Array): Residue {
    return this.from(this.#space.integer(bytes));
  }

  /** The least non-negative value, as long as the modulus. */
  toInteger(a: Residue): Integer {
    const integer = this.#space.emptyInteger(this.#modulus.length);
    this.#space.kernel.write(this.#record, a, integer.address, integer.length);
    return integer;
  }

  toBytes(a: Residue): Uint8Array {
    return this.#space.toBytes(this.toInteger(a));
  }

  add(a: Residue, b: Residue): Residue {
    const out = this.#allocate();
    this.#space.kernel.add(this.#record, out, a, b, 1);
    return out;
  }

  subtract(a: Residue, b: Residue): Residue {
    const out = this.#allocate();
    this.#space.kernel.add(this.#record, out, a, b, -1);
    return out;
  }

  multiply(a: Residue, b: Residue): Residue {
    const out = this.#allocate();
    this.#space.kernel.multiply(this.#record, out, a, b);
    return out;
  }

  /** The exponent is big-endian. */
  power(base: Residue, exponent: Uint8Array): Residue {
    const { window } = bignum.layout;
    const out = this.#allocate();
    const table = this.#space.allocate((2 ** window + 1) * this.#modulus.numberSize + TABLE_OVERRUN);
    const windows = Math.ceil((8 * exponent.length) / window);
    this.#space.kernel.power(this.#record, out, base, this.#space.integer(exponent).address, windows, table);
    return out;
  }

  publicPower(base: Residue, exponent: Uint8Array): Residue {
    if (exponent.length > SHORT_EXPONENT || !exponent[0]) return this.power(base, exponent);
    const out = this.#allocate();
    const bits = 8 * exponent.length + 24 - Math.clz32(exponent[0]);
    this.#space.kernel.publicPower(this.#record, out, base, this.#space.integer(exponent).address, bits);
    return out;
  }

  #allocate(): Residue {
    return this.#space.allocate(this.#modulus.numberSize) as Residue;
  }
}
