import type { Engine } from '@cipherbay/core';
import { aes, aesCbc, aesCtr, aesGcm } from './ciphers/aes.ts';
import { aria } from './ciphers/aria.ts';
import { camellia } from './ciphers/camellia.ts';
import { seed } from './ciphers/seed.ts';
import { sm4 } from './ciphers/sm4.ts';
import { blowfish } from './ciphers/blowfish.ts';
import { cast5 } from './ciphers/cast5.ts';
import { chacha20, chacha20Poly1305 } from './ciphers/chacha.ts';
import { des, desCrypt, desx } from './ciphers/des.ts';
import { idea } from './ciphers/idea.ts';
import { rc2 } from './ciphers/rc2.ts';
import { rc4 } from './ciphers/rc4.ts';
import { blake2Digests, legacyDigests, sha2Digests, sha3Digests } from './digests/families.ts';
import { mdc2 } from './digests/mdc2.ts';
import { sm3 } from './digests/sm3.ts';
import { bcrypt, bcryptPbkdf } from './kdfs/bcrypt.ts';
import { argon2Kdfs, scrypt, scryptKdf } from './kdfs/noble.ts';
import { blake2bmac, blake2smac, kmac128, kmac256, poly1305 } from './macs/noble.ts';
import { siphash } from './macs/siphash.ts';

function everyAesSize<T>(mode: string, implementation: T): Record<string, T> {
  return Object.fromEntries([128, 192, 256].map((bits) => [`aes-${bits}-${mode}`, implementation]));
}

/** The engine's symmetric half. Core builds the modes that are not listed from `blockCiphers`. */
export function symmetricAlgorithms(): Partial<Engine> {
  return {
    digests: { ...sha2Digests(), ...sha3Digests(), ...blake2Digests(), ...legacyDigests(), mdc2, sm3 },
    blockCiphers: {
      aes,
      des,
      'des-ede': des,
      'des-ede3': des,
      desx,
      bf: blowfish,
      cast5,
      idea,
      rc2,
      camellia,
      aria,
      seed,
      sm4,
    },
    ciphers: { ...everyAesSize('cbc', aesCbc), ...everyAesSize('ctr', aesCtr), chacha20, rc4, 'rc4-40': rc4 },
    aeads: { ...everyAesSize('gcm', aesGcm), 'chacha20-poly1305': chacha20Poly1305 },
    macs: { poly1305, siphash, kmac128, kmac256, blake2bmac, blake2smac },
    kdfs: { ...argon2Kdfs(), scrypt: scryptKdf, bcrypt, 'bcrypt-pbkdf': bcryptPbkdf },
    scrypt,
    desCrypt,
  };
}
