import type { Engine } from '@cipherbay/core';
import { aes, aesCbc, aesCtr, aesGcm } from './aes.ts';
import { chacha20, chacha20Poly1305, poly1305 } from './chacha.ts';

const eachKeySize = <T>(mode: string, implementation: T): Record<string, T> =>
  Object.fromEntries([128, 192, 256].map((bits) => [`aes-${bits}-${mode}`, implementation]));

/** Core builds AES's other modes from these. */
export function cipherTables(): Pick<Engine, 'blockCiphers' | 'ciphers' | 'aeads' | 'macs'> {
  return {
    blockCiphers: { aes },
    ciphers: { ...eachKeySize('cbc', aesCbc), ...eachKeySize('ctr', aesCtr), chacha20 },
    aeads: { ...eachKeySize('gcm', aesGcm), 'chacha20-poly1305': chacha20Poly1305 },
    macs: { poly1305 },
  };
}
