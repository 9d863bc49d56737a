// The confidentiality modes of SP 800-38A over any block cipher. A mode's IV is as long as its block.
import type { CipherMode } from '../../algorithms/info.ts';
import { copyBytes, wipe } from '../../bytes/bytes.ts';
import type { BlockCipherKey, CipherState, Direction } from '../../engine/symmetric.ts';
import { keystreamCipher, xorInto } from './keystream.ts';

/** `register` starts as the IV, and is the mode's to change. */
type Mode = (key: BlockCipherKey, direction: Direction, register: Uint8Array) => CipherState;

const ecb: Mode = (key, direction) => ({
  update(data) {
    const output = new Uint8Array(data.length);
    key[direction](data, output);
    return output;
  },
});

const cbc: Mode = (key, direction, register) => ({
  update(data) {
    const size = register.length;
    const output = new Uint8Array(data.length);
    if (direction === 'decrypt') {
      key.decrypt(data, output);
      xorInto(output, register, 0, 0, size);
      xorInto(output, data, size);
      register.set(data.subarray(data.length - size));
      return output;
    }
    for (let at = 0; at < data.length; at += size) {
      xorInto(register, data, 0, at);
      key.encrypt(register, register);
      output.set(register, at);
    }
    return output;
  },
});

const cfb: Mode = (key, direction, register) => {
  let used = register.length;
  return {
    update(data) {
      const output = new Uint8Array(data.length);
      const ciphertext = direction === 'encrypt' ? output : data;
      for (let i = 0; i < data.length; i++) {
        if (used === register.length) {
          key.encrypt(register, register);
          used = 0;
        }
        output[i] = data[i]! ^ register[used]!;
        register[used++] = ciphertext[i]!;
      }
      return output;
    },
  };
};

/** CFB that takes `bits` (1 or 8) from each block of keystream. */
function narrowCfb(bits: number): Mode {
  return (key, direction, register) => ({
    update(data) {
      const output = new Uint8Array(data.length);
      const ciphertext = direction === 'encrypt' ? output : data;
      const block = new Uint8Array(register.length);
      const mask = (1 << bits) - 1;
      for (let i = 0; i < data.length; i++) {
        for (let shift = 8 - bits; shift >= 0; shift -= bits) {
          key.encrypt(register, block);
          output[i]! |= (((data[i]! >> shift) ^ (block[0]! >> (8 - bits))) & mask) << shift;
          let carry = (ciphertext[i]! >> shift) & mask;
          for (let j = register.length - 1; j >= 0; j--, carry >>= 8) register[j] = carry |= register[j]! << bits;
        }
      }
      wipe(block);
      return output;
    },
  });
}

const ofb: Mode = (key, _direction, register) =>
  keystreamCipher(register.length, (blocks) => {
    const output = copyBytes(blocks);
    for (let at = 0; at < output.length; at += register.length) {
      key.encrypt(register, register);
      xorInto(output, register, at, 0, register.length);
    }
    return output;
  });

/** The whole block is the counter, and wraps to zero, as in OpenSSL. */
const ctr: Mode = (key, _direction, register) =>
  keystreamCipher(register.length, (blocks) => {
    const output = new Uint8Array(blocks.length);
    for (let at = 0; at < output.length; at += register.length) {
      output.set(register, at);
      for (let i = register.length - 1, carry = 1; i >= 0; i--, carry >>= 8) register[i] = carry += register[i]!;
    }
    key.encrypt(output, output);
    xorInto(output, blocks);
    return output;
  });

export const blockModes: Partial<Record<CipherMode, Mode>> = {
  ecb,
  cbc,
  cfb,
  cfb1: /* @__PURE__ */ narrowCfb(1),
  cfb8: /* @__PURE__ */ narrowCfb(8),
  ofb,
  ctr,
};

/** Starts one of {@link blockModes}. Wiping the result leaves `key` alone. */
export function startMode(mode: CipherMode, key: BlockCipherKey, direction: Direction, iv: Uint8Array): CipherState {
  const register = copyBytes(iv);
  const state = blockModes[mode]!(key, direction, register);
  return {
    update: (data) => state.update(data),
    wipe() {
      wipe(register);
      state.wipe?.();
    },
  };
}
