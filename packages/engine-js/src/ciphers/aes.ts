import type { AeadImplementation, BlockCipherImplementation, CipherImplementation, CipherState } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { aeadFromParts, gcmParts, keystreamCipher } from '@cipherbay/core/engine/base';
import { GHASH } from '@noble/ciphers/_polyval.js';
import { cbc, gcm, unsafe } from '@noble/ciphers/aes.js';
import { readLittleEndian, writeLittleEndian } from '../words.ts';
import { openOrNothing } from './noble-aead.ts';

function eachBlock(round: typeof unsafe.encrypt, schedule: Uint32Array, input: Uint8Array, output: Uint8Array): void {
  for (let at = 0; at < input.length; at += 16) {
    const { s0, s1, s2, s3 } = round(
      schedule,
      readLittleEndian(input, at),
      readLittleEndian(input, at + 4),
      readLittleEndian(input, at + 8),
      readLittleEndian(input, at + 12),
    );
    writeLittleEndian(output, at, s0);
    writeLittleEndian(output, at + 4, s1);
    writeLittleEndian(output, at + 8, s2);
    writeLittleEndian(output, at + 12, s3);
  }
}

export const aes: BlockCipherImplementation = {
  withKey(given) {
    const key = copyBytes(given);
    // Most modes use only one of the two schedules.
    let forward: Uint32Array | undefined;
    let inverse: Uint32Array | undefined;
    return {
      encrypt: (input, output) => eachBlock(unsafe.encrypt, (forward ??= unsafe.expandKeyLE(key)), input, output),
      decrypt: (input, output) => eachBlock(unsafe.decrypt, (inverse ??= unsafe.expandKeyDecLE(key)), input, output),
      wipe: () => [key, forward, inverse].forEach((secret) => secret?.fill(0)),
    };
  },
};

function startCtr(key: Uint8Array, iv: Uint8Array): CipherState {
  const schedule = unsafe.expandKeyLE(key);
  const counter = copyBytes(iv);
  return keystreamCipher(
    16,
    (blocks) => unsafe.ctrCounter(schedule, counter, blocks),
    () => schedule.fill(0),
  );
}

export const aesCtr: CipherImplementation = { create: (_direction, key, iv) => startCtr(key, iv) };

export const aesCbc: CipherImplementation = {
  create(direction, given, iv) {
    const key = copyBytes(given);
    const chain = copyBytes(iv);
    return {
      update(data) {
        const output = cbc(key, chain, { disablePadding: true })[direction](data);
        chain.set((direction === 'encrypt' ? output : data).subarray(-16));
        return output;
      },
      wipe: () => wipe(key, chain),
    };
  },
};

const ghash: NonNullable<Parameters<typeof gcmParts>[1]> = (given) => {
  const subkey = copyBytes(given);
  return {
    create() {
      const state = new GHASH(subkey);
      return { update: (blocks) => void state.update(blocks), final: () => state.digest() };
    },
    wipe: () => wipe(subkey),
  };
};

/** noble's GCM takes whole messages with full tags. The rest goes through core's GCM, over noble's CTR and GHASH. */
export const aesGcm: AeadImplementation = {
  withKey(given) {
    const key = copyBytes(given);
    let built: ReturnType<typeof aeadFromParts> | undefined;
    const general = (): ReturnType<typeof aeadFromParts> => {
      if (built) return built;
      const block = aes.withKey(key, {});
      const parts = gcmParts({ block, start: (_ctr, iv) => startCtr(key, iv), wipe: () => block.wipe?.() }, ghash);
      return (built = aeadFromParts(parts));
    };
    const usual = (nonce: Uint8Array, tagLength: number): boolean => nonce.length === 12 && tagLength === 16;
    return {
      seal: (nonce, plaintext, aad, tagLength) =>
        usual(nonce, tagLength)
          ? gcm(key, nonce, aad).encrypt(plaintext)
          : general().seal(nonce, plaintext, aad, tagLength),
      open: (nonce, sealed, aad, tagLength) =>
        usual(nonce, tagLength)
          ? openOrNothing(gcm(key, nonce, aad), sealed)
          : general().open(nonce, sealed, aad, tagLength),
      createSealer: (...parameters) => general().createSealer(...parameters),
      createOpener: (...parameters) => general().createOpener(...parameters),
      wipe() {
        wipe(key);
        built?.wipe();
      },
    };
  },
};
