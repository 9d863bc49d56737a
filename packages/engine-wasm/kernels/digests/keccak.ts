// FIPS 202. Lane (x, y) of the state is the 64-bit word at index x + 5y.
import { forRange, i64, type Kernel, littleEndian, times, type Value } from '../dsl/index.ts';

type Lane = Value<'i64'>;

export const STATE_SIZE = 200;
const ROUNDS = 24;

/** The rotation of each lane in ρ (section 3.2.2). */
function rotations(): number[] {
  const offsets = times(25, () => 0);
  for (let t = 0, [x, y] = [1, 0]; t < 24; t++, [x, y] = [y, (2 * x + 3 * y) % 5]) {
    offsets[x + 5 * y] = (((t + 1) * (t + 2)) / 2) % 64;
  }
  return offsets;
}

/** The constants of ι, from their shift register (section 3.2.5). */
function roundConstants(): bigint[] {
  let register = 1;
  return times(ROUNDS, () => {
    let constant = 0n;
    for (let j = 0; j < 7; j++, register = (register << 1) ^ (register & 0x80 ? 0x171 : 0)) {
      constant |= BigInt(register & 1) << BigInt(2 ** j - 1);
    }
    return constant;
  });
}

/** One round from `source` to `target`. It goes a row at a time, since the state is larger than the registers. */
function round(source: number, target: number, constant: Lane): void {
  const offsets = rotations();
  const lane = (x: number, y: number): Lane => i64.load(source, 8 * (x + 5 * y));
  const parity = times(5, (x) => i64.xor(...times(5, (y) => lane(x, y))));
  const theta = times(5, (x) => i64.xor(parity[(x + 4) % 5]!, i64.rotl(parity[(x + 1) % 5]!, 1)));
  for (let y = 0; y < 5; y++) {
    const row = times(5, (x) => {
      const from = (x + 3 * y) % 5; // π
      return i64.rotl(i64.xor(lane(from, x), theta[from]!), offsets[from + 5 * x]!);
    });
    for (let x = 0; x < 5; x++) {
      const chi = i64.xor(row[x]!, i64.and(i64.not(row[(x + 1) % 5]!), row[(x + 2) % 5]!));
      i64.store(target, 8 * (x + 5 * y), x + y === 0 ? i64.xor(chi, constant) : chi);
    }
  }
}

/** Emits Keccak-f[1600] on the state at `state`. It leaves secrets in `scratch`, which is as large as a state. */
export function keccak(kernel: Kernel, state: number, scratch: number): void {
  const constants = kernel.data(littleEndian(8, roundConstants()));
  forRange(0, 8 * ROUNDS, 16, (at) => {
    round(state, scratch, i64.load(at, constants));
    round(scratch, state, i64.load(at, constants + 8));
  });
}
