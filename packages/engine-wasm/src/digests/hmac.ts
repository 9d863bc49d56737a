import type { KeyedMacImplementation, MacState } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import type { DigestMachine } from './machine.ts';
import { DigestStream } from './stream.ts';

/** Rounds of PBKDF2 in one call. Short calls let the runtime swap in optimised code. */
const ROUNDS_PER_CALL = 256;

/** HMAC (RFC 2104). */
export class HmacKey implements KeyedMacImplementation {
  readonly #machine: DigestMachine;
  readonly #key: Uint8Array;
  /** The two states that follow the padded key. Allocating them costs more than computing them, so they wait for a second use. */
  #states: Uint8Array | undefined;
  #used = false;

  constructor(machine: DigestMachine, key: Uint8Array) {
    this.#machine = machine;
    this.#key = copyBytes(key);
  }

  compute(data: Uint8Array): Uint8Array {
    const machine = this.#machine;
    this.#loadStates();
    machine.functions.start(machine.layout.inner);
    machine.functions.finishMac(machine.feed(data));
    return machine.takeDigest();
  }

  create(): MacState {
    const machine = this.#machine;
    this.#loadStates();
    const states = machine.macStates.slice();
    machine.functions.clear();
    const inner = new DigestStream(machine, states.subarray(0, machine.state.length));
    return {
      update: (data) => inner.update(data),
      final() {
        machine.macStates.set(states);
        states.fill(0);
        machine.functions.finishMac(inner.handOver());
        return machine.takeDigest();
      },
    };
  }

  wipe(): void {
    wipe(this.#key, this.#states);
  }

  #loadStates(): void {
    const machine = this.#machine;
    if (this.#states) return machine.macStates.set(this.#states);
    machine.setKey(this.#key);
    if (this.#used) this.#states = machine.macStates.slice();
    this.#used = true;
  }
}

/** RFC 8018 section 5.2. */
export function pbkdf2(
  machine: DigestMachine,
  password: Uint8Array,
  salt: Uint8Array,
  iterations: number,
  length: number,
): Uint8Array {
  const { functions, layout, size, state } = machine;
  const key = new Uint8Array(length);
  const index = new Uint8Array(4);
  const indexView = new DataView(index.buffer);
  machine.setKey(password);
  for (let at = 0; at < length; at += size) {
    indexView.setUint32(0, at / size + 1);
    functions.start(layout.inner);
    functions.finishMac(machine.feed(index, machine.feed(salt)));
    for (let left = iterations - 1; left > 0; left -= ROUNDS_PER_CALL)
      functions.iterate(Math.min(left, ROUNDS_PER_CALL));
    functions.finishIterating();
    key.set(state.subarray(0, Math.min(size, length - at)), at);
  }
  functions.clear();
  return key;
}
