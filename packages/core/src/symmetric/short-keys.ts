// A key whose short one-shot calls may go to a second engine. It is set up in each when it is first needed there.
import { copyBytes, wipe } from '../bytes/bytes.ts';
import type {
  AeadImplementation,
  AeadKeyImplementation,
  KeyedMacImplementation,
  MacState,
} from '../engine/symmetric.ts';
import type { Selected } from '../registry/preferences.ts';
import { openInto, sealInto } from './aead/into.ts';
import { computeMac, type MacKeying, type NoOptions } from './mac/mac.ts';

class KeyInTwoEngines<T, Keyed extends { wipe?(): void }> {
  readonly #selected: Selected<T>;
  readonly #setUp: (implementation: T, key: Uint8Array) => Keyed;
  readonly #key: Uint8Array;
  #usual: Keyed | undefined;
  #second: Keyed | undefined;

  constructor(selected: Selected<T>, setUp: (implementation: T, key: Uint8Array) => Keyed, key: Uint8Array) {
    this.#selected = selected;
    this.#setUp = setUp;
    this.#key = copyBytes(key);
  }

  get usual(): Keyed {
    return (this.#usual ??= this.#setUp(this.#selected.implementation, this.#key));
  }

  take(length: number): Keyed {
    const implementation = this.#selected.shortCalls?.take(length);
    return implementation ? (this.#second ??= this.#setUp(implementation, this.#key)) : this.usual;
  }

  wipe(): void {
    wipe(this.#key);
    this.#usual?.wipe?.();
    this.#second?.wipe?.();
  }
}

class DivertingMacKey extends KeyInTwoEngines<MacKeying<NoOptions>, KeyedMacImplementation> {
  create(): MacState {
    return this.usual.create();
  }

  compute(data: Uint8Array): Uint8Array {
    return computeMac(this.take(data.length), data);
  }
}

const setUpMac = (keying: MacKeying<NoOptions>, key: Uint8Array): KeyedMacImplementation => keying(key, {});
const setUpAead = (aead: AeadImplementation, key: Uint8Array): AeadKeyImplementation => aead.withKey(key);

export function divertingMac(selected: Selected<MacKeying<NoOptions>>): typeof selected {
  if (!selected.shortCalls) return selected;
  return { ...selected, implementation: (key) => new DivertingMacKey(selected, setUpMac, key) };
}

export function divertingAead(selected: Selected<AeadImplementation>): typeof selected {
  if (!selected.shortCalls) return selected;
  const withKey = (key: Uint8Array): AeadKeyImplementation => {
    const keys = new KeyInTwoEngines(selected, setUpAead, key);
    return {
      seal: (nonce, plaintext, aad, tagLength) =>
        keys.take(plaintext.length + aad.length).seal(nonce, plaintext, aad, tagLength),
      open: (nonce, sealed, aad, tagLength) =>
        keys.take(sealed.length - tagLength + aad.length).open(nonce, sealed, aad, tagLength),
      sealInto: (nonce, plaintext, aad, tagLength, output) =>
        sealInto(keys.take(plaintext.length + aad.length), nonce, plaintext, aad, tagLength, output),
      openInto:
        keys.usual.openInto &&
        ((nonce, sealed, aad, tagLength, output) =>
          openInto(keys.take(output.length + aad.length), nonce, sealed, aad, tagLength, output)),
      createSealer: keys.usual.createSealer?.bind(keys.usual),
      createOpener: keys.usual.createOpener?.bind(keys.usual),
      wipe: () => keys.wipe(),
    };
  };
  return { ...selected, implementation: { withKey } };
}
