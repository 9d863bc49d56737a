import type { AeadImplementation, CipherImplementation, MacImplementation } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { chacha as image } from '../generated/chacha.ts';
import { load, type Running } from '../kernel.ts';
import { WholeAeadKey } from './aead.ts';
import { CipherMachine } from './machine.ts';

let loaded: CipherMachine<Running<typeof image>['functions']> | undefined;
const machine = (): NonNullable<typeof loaded> => (loaded ??= new CipherMachine(load(image)));

export const chacha20: CipherImplementation = {
  create: (_direction, key, iv) => machine().startCipher(machine().functions.crypt, key, iv),
};

function finishPoly1305(rest: Uint8Array): number {
  const { bytes, functions, layout } = machine();
  bytes.set(rest, layout.input);
  functions.finishMac(rest.length);
  return layout.tag;
}

export const poly1305: MacImplementation = {
  withKey(given) {
    const key = copyBytes(given);
    return { create: () => machine().startMac(key, finishPoly1305), wipe: () => wipe(key) };
  },
};

/** Core streams it from the two above. */
export const chacha20Poly1305: AeadImplementation = {
  withKey: (key) => new WholeAeadKey(machine(), copyBytes(key)),
};
