import type { Engine } from '@cipherbay/core';
import { scrypt } from '@noble/hashes/scrypt.js';
import { aes, aesCbc, aesCtr, aesGcm } from './ciphers/aes.ts';
import { chacha20, chacha20Poly1305 } from './ciphers/chacha.ts';
import { digests } from './digests/table.ts';
import { blake2bmac, blake2smac, kmac128, kmac256, poly1305 } from './macs/noble.ts';

function everyAesSize<T>(mode: string, implementation: T): Record<string, T> {
  return Object.fromEntries([128, 192, 256].map((bits) => [`aes-${bits}-${mode}`, implementation]));
}

/** The engine's symmetric half. Core builds the modes that are not listed from `blockCiphers`. */
export function symmetricAlgorithms(): Partial<Engine> {
  return {
    digests,
    blockCiphers: { aes },
    ciphers: { ...everyAesSize('cbc', aesCbc), ...everyAesSize('ctr', aesCtr), chacha20 },
    aeads: { ...everyAesSize('gcm', aesGcm), 'chacha20-poly1305': chacha20Poly1305 },
    macs: { poly1305, kmac128, kmac256, blake2bmac, blake2smac },
    // Core has already applied the caller's limit on memory.
    scrypt: (password, salt, cost, dkLen) =>
      scrypt(password, salt, { ...cost, dkLen, maxmem: Number.MAX_SAFE_INTEGER }),
  };
}
