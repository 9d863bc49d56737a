// Core builds the modes that are not listed from `blockCiphers`.
import type { EngineFamily } from '@cipherbay/core/engine/base';
import { aes, aesCbc, aesCtr, aesGcm } from '../ciphers/aes.ts';
import { aria } from '../ciphers/aria.ts';
import { blowfish } from '../ciphers/blowfish.ts';
import { camellia } from '../ciphers/camellia.ts';
import { cast5 } from '../ciphers/cast5.ts';
import { chacha20, chacha20Poly1305 } from '../ciphers/chacha.ts';
import { des, desCrypt, desx } from '../ciphers/des.ts';
import { idea } from '../ciphers/idea.ts';
import { rc2 } from '../ciphers/rc2.ts';
import { rc4 } from '../ciphers/rc4.ts';
import { seed } from '../ciphers/seed.ts';
import { sm4 } from '../ciphers/sm4.ts';
import { blake2Digests, legacyDigests, sha1Digest, sha2As, sha2Digests, sha3Digests } from '../digests/families.ts';
import { mdc2 } from '../digests/mdc2.ts';
import { bare } from '../digests/noble.ts';
import { sm3 } from '../digests/sm3.ts';
import { bcrypt, bcryptPbkdf } from '../kdfs/bcrypt.ts';
import { argon2Kdfs, scrypt, scryptKdf } from '../kdfs/noble.ts';
import { blake2bmac, blake2smac, kmac128, kmac256, poly1305 } from '../macs/noble.ts';
import { siphash } from '../macs/siphash.ts';

function everyAesSize<T>(mode: string, implementation: T): Record<string, T> {
  return Object.fromEntries([128, 192, 256].map((bits) => [`aes-${bits}-${mode}`, implementation]));
}

/** SHA-2. */
export const sha2Family = (): EngineFamily => ({ digests: sha2As(bare) });

/** SHA-2 with a faster PBKDF2 than the one that core builds. */
export const pbkdf2Family = (): EngineFamily => ({ digests: sha2Digests() });

/** SHA-3, SHAKE and KMAC. */
export const sha3Family = (): EngineFamily => ({ digests: sha3Digests(), macs: { kmac128, kmac256 } });

/** BLAKE2b and BLAKE2s, plain and keyed. */
export const blake2Family = (): EngineFamily => ({ digests: blake2Digests(), macs: { blake2bmac, blake2smac } });

/** SHA-1, which OCSP uses to name a certificate. */
export const sha1Family = (): EngineFamily => ({ digests: sha1Digest() });

/** MD2, MD4, MD5, MD5-SHA1, RIPEMD-160, SHA-0 and SHA-1. */
export const legacyDigestFamily = (): EngineFamily => ({ digests: legacyDigests() });

/** AES in every mode. */
export const aesFamily = (): EngineFamily => ({
  blockCiphers: { aes },
  ciphers: { ...everyAesSize('cbc', aesCbc), ...everyAesSize('ctr', aesCtr) },
  aeads: everyAesSize('gcm', aesGcm),
});

/** ChaCha20, Poly1305, ChaCha20-Poly1305 and XChaCha20-Poly1305. */
export const chachaFamily = (): EngineFamily => ({
  ciphers: { chacha20 },
  aeads: { 'chacha20-poly1305': chacha20Poly1305 },
  macs: { poly1305 },
});

/** DES and its kin, with MDC-2 and DES crypt; Blowfish, CAST5, IDEA, RC2 and RC4. */
export const legacyCipherFamily = (): EngineFamily => ({
  digests: { mdc2 },
  blockCiphers: { des, 'des-ede': des, 'des-ede3': des, desx, bf: blowfish, cast5, idea, rc2 },
  ciphers: { rc4, 'rc4-40': rc4 },
  desCrypt,
});

/** Camellia, ARIA, SEED, SM4 and SM3. */
export const regionalFamily = (): EngineFamily => ({ digests: { sm3 }, blockCiphers: { camellia, aria, seed, sm4 } });

/** SipHash. */
export const siphashFamily = (): EngineFamily => ({ macs: { siphash } });

/** Argon2id, Argon2i and Argon2d. */
export const argon2Family = (): EngineFamily => ({ kdfs: argon2Kdfs() });

/** scrypt. */
export const scryptFamily = (): EngineFamily => ({ kdfs: { scrypt: scryptKdf }, scrypt });

/** bcrypt and `bcrypt-pbkdf`. */
export const bcryptFamily = (): EngineFamily => ({ kdfs: { bcrypt, 'bcrypt-pbkdf': bcryptPbkdf } });
