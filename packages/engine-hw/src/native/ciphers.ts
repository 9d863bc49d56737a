import { type Cipher, createCipheriv, createDecipheriv, type Decipher } from 'node:crypto';
import type {
  AeadImplementation,
  BlockCipherImplementation,
  CipherImplementation,
  Direction,
  Engine,
} from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { aead } from './aeads.ts';
import { availableCiphers } from './availability.ts';
import { transform } from './buffers.ts';

// RC2 is left out because node:crypto cannot set its effective key size.
const CIPHER =
  /^(((aes|aria|camellia)-\d+|des(-ede3?|x)?|bf|cast5|idea|seed|sm4)-(ecb|cbc|cfb[18]?|ofb|ctr)|chacha20|rc4(-40)?)$/;
// CCM is left to core, over this engine's CBC and CTR, because node:crypto cannot stream it.
const AEAD = /^((aes|aria)-\d+-gcm|chacha20-poly1305)$/;
const PRIMITIVE = /^((?:aes|aria|camellia)(?=-128)|des(?:-ede3?)?|bf|cast5|idea|seed|sm4)(?:-128)?-ecb$/;

function start(name: string, direction: Direction, key: Uint8Array, iv: Uint8Array | null): Cipher | Decipher {
  return (direction === 'encrypt' ? createCipheriv : createDecipheriv)(name, key, iv).setAutoPadding(false);
}

function cipher(name: string): CipherImplementation {
  return {
    create(direction, key, iv) {
      let state: Cipher | Decipher | undefined = start(name, direction, key, iv.length ? iv : null);
      return {
        update: (data) => transform(state!, data),
        // Ending the cipher erases and frees its key schedule, which otherwise waits for the garbage collector.
        wipe() {
          state?.final();
          state = undefined;
        },
      };
    },
  };
}

function blockCipher(primitive: string, hasSizes: boolean): BlockCipherImplementation {
  return {
    withKey(given) {
      const key = copyBytes(given);
      const name = hasSizes ? `${primitive}-${8 * key.length}-ecb` : `${primitive}-ecb`;
      const states: Partial<Record<Direction, Cipher | Decipher>> = {};
      const run = (direction: Direction) => (input: Uint8Array, output: Uint8Array) => {
        const blocks = transform((states[direction] ??= start(name, direction, key, null)), input);
        output.set(blocks);
        wipe(blocks);
      };
      return { encrypt: run('encrypt'), decrypt: run('decrypt'), wipe: () => wipe(key) };
    },
  };
}

export type CipherTables = Pick<Engine, 'ciphers' | 'blockCiphers' | 'aeads'>;

/** The ciphers that this Node has. The legacy ones are among them only under `--openssl-legacy-provider`. */
export function findCiphers(): CipherTables {
  const ciphers: Record<string, CipherImplementation> = {};
  const blockCiphers: Record<string, BlockCipherImplementation> = {};
  const aeads: Record<string, AeadImplementation> = {};
  for (const name of availableCiphers((listed) => CIPHER.test(listed) || AEAD.test(listed))) {
    const primitive = PRIMITIVE.exec(name)?.[1];
    if (primitive) blockCiphers[primitive] = blockCipher(primitive, name.includes('-128-'));
    if (CIPHER.test(name)) ciphers[name] = cipher(name);
    if (AEAD.test(name)) aeads[name] = aead(name);
  }
  return { ciphers, blockCiphers, aeads };
}
