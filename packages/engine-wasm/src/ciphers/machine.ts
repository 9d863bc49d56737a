import type { CipherState, MacState } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import { BlockFeeder } from '@cipherbay/core/engine/base';
import type { KernelInstance } from '../kernel.ts';

/** A kernel function that works on the first `length` bytes of the input region. */
export type Step = (length: number) => void;

type Region = 'key' | 'register' | 'authenticator' | 'tag' | 'input' | 'capacity';
export type CipherFunctions = Record<'clear' | 'authenticate' | 'begin' | 'associate' | 'seal' | 'open', Step> & {
  finish(): void;
};

/** A kernel with the frame of kernels/ciphers/frame.ts. Contexts live in JavaScript's memory, and visit it for each call. */
export class CipherMachine<Functions extends CipherFunctions = CipherFunctions> {
  readonly functions: Functions;
  readonly layout: Readonly<Record<Region, number>>;
  readonly bytes: Uint8Array;
  readonly tag: Uint8Array;
  /** What a cipher keeps between calls: its key, its register and its unused keystream. */
  readonly #cipherState: Uint8Array;
  /** What a MAC keeps between calls: its key and its sum. */
  readonly #macState: Uint8Array;
  /** How much of the input region has been written to. */
  #used = 0;
  /** Stays true after a visit that was cut short, as by a script's time limit, which runs no `finally`. */
  #lent = false;

  constructor({ functions, layout, bytes }: KernelInstance<Functions, Region>) {
    this.functions = functions;
    this.layout = layout;
    this.bytes = bytes;
    this.tag = bytes.subarray(layout.tag, layout.tag + 16);
    this.#cipherState = bytes.subarray(layout.key, layout.authenticator);
    this.#macState = bytes.subarray(layout.authenticator, layout.tag);
  }

  /** Passes `data` through `step` a piece at a time, and collects what that makes of it if there is an `output`. */
  run(step: Step, data: Uint8Array, output?: Uint8Array): void {
    const { input, capacity } = this.layout;
    for (let at = 0; at < data.length; at += capacity) {
      const piece = data.length <= capacity ? data : data.subarray(at, at + capacity);
      this.#used = Math.max(this.#used, piece.length);
      this.bytes.set(piece, input);
      step(piece.length);
      output?.set(this.bytes.subarray(input, input + piece.length), at);
    }
  }

  /** Lends the kernel to `task`, with `saved` copied to `address`. It is all zeros afterwards, whatever happens. */
  visit<T>(saved: Uint8Array, address: number, task: () => T): T {
    if (this.#lent) this.functions.clear(this.#used);
    this.#lent = true;
    try {
      this.bytes.set(saved, address);
      return task();
    } finally {
      this.functions.clear(this.#used);
      this.#used = 0;
      this.#lent = false;
    }
  }

  startCipher(step: Step, key: Uint8Array, iv: Uint8Array): CipherState {
    const { layout } = this;
    const saved = new Uint8Array(this.#cipherState.length);
    saved.set(key);
    saved.set(iv, layout.register - layout.key);
    return {
      update: (data) =>
        this.visit(saved, layout.key, () => {
          const output = new Uint8Array(data.length);
          this.run(step, data, output);
          saved.set(this.#cipherState);
          return output;
        }),
      wipe: () => wipe(saved),
    };
  }

  /** `finish` gets the bytes that do not fill a block, and returns the address of the result. */
  startMac(key: Uint8Array, finish: (rest: Uint8Array) => number): MacState {
    const { authenticator } = this.layout;
    const saved = new Uint8Array(this.#macState.length);
    saved.set(key);
    const feeder = new BlockFeeder(16, (blocks) =>
      this.visit(saved, authenticator, () => {
        this.run(this.functions.authenticate, blocks);
        saved.set(this.#macState);
      }),
    );
    return {
      update: (data) => feeder.update(data),
      final: () => {
        if (feeder.held === 16) feeder.flush();
        return this.visit(saved, authenticator, () => {
          const result = finish(feeder.block.subarray(0, feeder.held));
          wipe(saved, feeder.block);
          return this.bytes.slice(result, result + 16);
        });
      },
    };
  }
}
