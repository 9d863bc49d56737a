import type { AeadKeyImplementation } from '@cipherbay/core';
import { equalBytes, wipe } from '@cipherbay/core/bytes';
import type { CipherMachine, Step } from './machine.ts';

/** An AEAD on whole messages, each in one visit to the kernel. It takes ownership of `key`. */
export class WholeAeadKey implements AeadKeyImplementation {
  readonly #machine: CipherMachine;
  readonly #key: Uint8Array;

  constructor(machine: CipherMachine, key: Uint8Array) {
    this.#machine = machine;
    this.#key = key;
  }

  seal(nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array {
    const sealed = new Uint8Array(plaintext.length + tagLength);
    this.sealInto(nonce, plaintext, aad, tagLength, sealed);
    return sealed;
  }

  open(nonce: Uint8Array, sealed: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array | undefined {
    const plaintext = new Uint8Array(sealed.length - tagLength);
    return this.openInto(nonce, sealed, aad, tagLength, plaintext) ? plaintext : undefined;
  }

  sealInto(nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, tagLength: number, output: Uint8Array): void {
    const machine = this.#machine;
    machine.visit(this.#key, machine.layout.key, () =>
      output.set(this.#pass(machine.functions.seal, nonce, aad, plaintext, output, tagLength), plaintext.length),
    );
  }

  openInto(nonce: Uint8Array, sealed: Uint8Array, aad: Uint8Array, tagLength: number, output: Uint8Array): boolean {
    const machine = this.#machine;
    const ciphertext = sealed.subarray(0, output.length);
    const isAuthentic = machine.visit(this.#key, machine.layout.key, () => {
      const tag = this.#pass(machine.functions.open, nonce, aad, ciphertext, output, tagLength);
      return equalBytes(tag, sealed.subarray(output.length));
    });
    if (!isAuthentic) wipe(output);
    return isAuthentic;
  }

  wipe(): void {
    wipe(this.#key);
  }

  /** Returns a view of the tag in the kernel's memory. */
  #pass(
    step: Step,
    nonce: Uint8Array,
    aad: Uint8Array,
    text: Uint8Array,
    output: Uint8Array,
    tagLength: number,
  ): Uint8Array {
    const machine = this.#machine;
    const { functions, tag } = machine;
    machine.run(functions.begin, nonce);
    machine.run(functions.associate, aad);
    machine.run(step, text, output);
    functions.finish();
    return tagLength === tag.length ? tag : tag.subarray(0, tagLength);
  }
}
