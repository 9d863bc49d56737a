// C structures as bytes. They are laid out here instead of by the FFI, so that every platform's layout can be tested
// on any other.

export interface Abi {
  /** The size of CK_ULONG, which is C's `unsigned long`. */
  readonly ulong: 4 | 8;
  readonly pointer: 4 | 8;
  /** Whether members follow each other with no padding. */
  readonly packed: boolean;
  readonly littleEndian: boolean;
}

/** PKCS#11 section 2.1 asks for 1-byte packing. Only Windows modules obey; the rest use the compiler's alignment. */
export function abiOf(platform: string, architecture: string): Abi {
  const pointer = architecture.includes('64') || architecture === 's390x' ? 8 : 4;
  const windows = platform === 'win32';
  const littleEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  return { ulong: windows ? 4 : pointer, pointer, packed: windows, littleEndian };
}

/** A number stands for an array of that many bytes. */
type Member = 'ulong' | 'pointer' | number;
export type Structure = Readonly<Record<string, Member>>;

export type Ulong = number | bigint;
type Written<S extends Structure> = {
  readonly [Name in keyof S]?: S[Name] extends 'ulong' ? Ulong : Uint8Array;
};
type Read<S extends Structure> = { readonly [Name in keyof S]: S[Name] extends number ? Uint8Array : bigint };

export interface Layout {
  readonly size: number;
  readonly offsets: Readonly<Record<string, number>>;
}

export function layOut(structure: Structure, abi: Abi): Layout {
  const offsets: Record<string, number> = {};
  let size = 0;
  let widest = 1;
  for (const [name, member] of Object.entries(structure)) {
    const alignment = abi.packed || typeof member === 'number' ? 1 : abi[member];
    offsets[name] = Math.ceil(size / alignment) * alignment;
    size = offsets[name] + (typeof member === 'number' ? member : abi[member]);
    widest = Math.max(widest, alignment);
  }
  return { size: Math.ceil(size / widest) * widest, offsets };
}

/** Reads and writes C values for one ABI. */
export class Memory {
  readonly abi: Abi;
  readonly #addressOf: (bytes: Uint8Array) => bigint;
  readonly #layouts = new Map<Structure, Layout>();
  /** The collector cannot see a pointer inside bytes, so this keeps what a structure points to alive as long as it. */
  readonly #pointees = new WeakMap<Uint8Array, Uint8Array[]>();

  constructor(abi: Abi, addressOf: (bytes: Uint8Array) => bigint) {
    this.abi = abi;
    this.#addressOf = addressOf;
  }

  layout(structure: Structure): Layout {
    let layout = this.#layouts.get(structure);
    if (!layout) this.#layouts.set(structure, (layout = layOut(structure, this.abi)));
    return layout;
  }

  /** An array of structures. Members that are left out are zero. */
  write<S extends Structure>(structure: S, ...items: readonly Written<S>[]): Uint8Array {
    const { size, offsets } = this.layout(structure);
    const bytes = new Uint8Array(size * items.length);
    const pointees: Uint8Array[] = [];
    items.forEach((item, index) => {
      for (const [name, value] of Object.entries<Ulong | Uint8Array | undefined>(item)) {
        if (value === undefined) continue;
        const at = index * size + offsets[name]!;
        if (typeof value !== 'object') this.#setWord(bytes, at, this.abi.ulong, value);
        else if (structure[name] !== 'pointer') bytes.set(value, at);
        else {
          pointees.push(value);
          this.#setWord(bytes, at, this.abi.pointer, this.#addressOf(value));
        }
      }
    });
    if (pointees.length > 0) this.#pointees.set(bytes, pointees);
    return bytes;
  }

  read<S extends Structure>(structure: S, bytes: Uint8Array, index = 0): Read<S> {
    const { size, offsets } = this.layout(structure);
    const members = Object.entries(structure).map(([name, member]) => {
      const at = index * size + offsets[name]!;
      return [
        name,
        typeof member === 'number' ? bytes.slice(at, at + member) : this.#word(bytes, at, this.abi[member]),
      ];
    });
    return Object.fromEntries(members) as Read<S>;
  }

  /** A CK_ULONG in memory of its own. */
  ulong(value: Ulong = 0): Uint8Array {
    const bytes = new Uint8Array(this.abi.ulong);
    this.#setWord(bytes, 0, this.abi.ulong, value);
    return bytes;
  }

  readUlongs(bytes: Uint8Array): bigint[] {
    const size = this.abi.ulong;
    return Array.from({ length: Math.floor(bytes.length / size) }, (_, i) => this.#word(bytes, i * size, size));
  }

  readUlong(bytes: Uint8Array): bigint {
    return this.#word(bytes, 0, this.abi.ulong);
  }

  /** Whether a value is CK_UNAVAILABLE_INFORMATION, which has every bit set. */
  isUnavailable(value: bigint): boolean {
    return BigInt.asIntN(8 * this.abi.ulong, value) === -1n;
  }

  #word(bytes: Uint8Array, at: number, size: 4 | 8): bigint {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const { littleEndian } = this.abi;
    return size === 8 ? view.getBigUint64(at, littleEndian) : BigInt(view.getUint32(at, littleEndian));
  }

  #setWord(bytes: Uint8Array, at: number, size: 4 | 8, value: Ulong): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    if (size === 8) view.setBigUint64(at, BigInt(value), this.abi.littleEndian);
    else view.setUint32(at, Number(value), this.abi.littleEndian);
  }
}
