import type {
  AeadImplementation,
  BlockCipherImplementation,
  BlockCipherKey,
  CipherImplementation,
  Direction,
} from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { aeadFromParts, gcmParts } from '@cipherbay/core/engine/base';
import { aes as image } from '../generated/aes.ts';
import { load, type Running } from '../kernel.ts';
import { WholeAeadKey } from './aead.ts';
import { CipherMachine, type Step } from './machine.ts';

type Functions = Running<typeof image>['functions'];

let loaded: CipherMachine<Functions> | undefined;
const machine = (): CipherMachine<Functions> => (loaded ??= new CipherMachine(load(image)));

function expand(key: Uint8Array): Uint8Array {
  const { bytes, functions, layout } = machine();
  return machine().visit(key, layout.input, () => {
    functions.expandKey(key.length);
    return bytes.slice(layout.key, layout.register);
  });
}

function blockKey(schedule: Uint8Array): BlockCipherKey {
  const { functions, layout } = machine();
  const transform = (step: Step) => (input: Uint8Array, output: Uint8Array) =>
    machine().visit(schedule, layout.key, () => machine().run(step, input, output));
  return {
    encrypt: transform(functions.encryptEcb),
    decrypt: transform(functions.decryptEcb),
    wipe: () => wipe(schedule),
  };
}

export const aes: BlockCipherImplementation = { withKey: (key) => blockKey(expand(key)) };

function mode(steps: Record<Direction, keyof Functions>): CipherImplementation {
  return {
    create(direction, key, iv) {
      const schedule = expand(key);
      const state = machine().startCipher(machine().functions[steps[direction]], schedule, iv);
      wipe(schedule);
      return state;
    },
  };
}

export const aesCbc = mode({ encrypt: 'encryptCbc', decrypt: 'decryptCbc' });
export const aesCtr = mode({ encrypt: 'ctr', decrypt: 'ctr' });

/** Core's streaming GCM, over this kernel's counter mode and GHASH. */
function streamingGcm(schedule: Uint8Array): ReturnType<typeof aeadFromParts> {
  const { functions, layout } = machine();
  const start = (_mode: string, iv: Uint8Array): ReturnType<CipherMachine['startCipher']> =>
    machine().startCipher(functions.ctr32, schedule, iv);
  const parts = gcmParts({ block: blockKey(schedule), start, wipe: () => wipe(schedule) }, (given) => {
    const subkey = copyBytes(given);
    return { create: () => machine().startMac(subkey, () => layout.authenticator + 16), wipe: () => wipe(subkey) };
  });
  return aeadFromParts(parts);
}

export const aesGcm: AeadImplementation = {
  withKey(key) {
    const schedule = expand(key);
    const whole = new WholeAeadKey(machine(), schedule);
    let streaming: ReturnType<typeof streamingGcm> | undefined;
    return {
      seal: whole.seal.bind(whole),
      open: whole.open.bind(whole),
      sealInto: whole.sealInto.bind(whole),
      openInto: whole.openInto.bind(whole),
      createSealer: (...parameters) => (streaming ??= streamingGcm(schedule)).createSealer(...parameters),
      createOpener: (...parameters) => (streaming ??= streamingGcm(schedule)).createOpener(...parameters),
      wipe() {
        whole.wipe();
        streaming?.wipe();
      },
    };
  },
};
