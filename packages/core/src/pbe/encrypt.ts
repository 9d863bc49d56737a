// Encrypting and decrypting ASN.1 under a password.

import type { AlgorithmIdentifier } from '../asn1/algorithm-identifier.ts';
import { openAsn1 } from '../asn1/reader.ts';
import { Tag } from '../asn1/tags.ts';
import { wipe } from '../bytes/bytes.ts';
import { CipherbayError } from '../errors.ts';
import { pbkdf1, pkcs12Kdf } from '../kdf/password-kdfs.ts';
import type { Registry } from '../registry/registry.ts';
import type { CipherParameters } from './cipher-identifier.ts';
import { type CostBudget, deriveKey, type KdfLimits } from './derivation.ts';
import { pkcs12Passwords } from './password.ts';
import { encodePbe, newPbe, type Pbe, type PbeOptions } from './schemes.ts';

export type Keyed = CipherParameters & { readonly key: Uint8Array };

function keyFor(registry: Registry, pbe: Pbe, password: Uint8Array, limits?: KdfLimits): Keyed {
  if (pbe.scheme === 'pbes2') {
    const { derivation, encryption } = pbe;
    return {
      ...encryption,
      key: deriveKey(registry, derivation, password, { ...limits, length: encryption.keyLength }),
    };
  }
  const cipher = registry.catalogue.get('cipher', pbe.cipher);
  const { keyLength, ivLength } = cipher;
  const cost = { digest: pbe.digest, salt: pbe.salt, iterations: pbe.iterations, maxIterations: limits?.maxIterations };
  if (pbe.scheme === 'pbes1') {
    const both = pbkdf1(registry, password, { ...cost, length: keyLength + ivLength });
    return { cipher, keyLength, key: both.subarray(0, keyLength), iv: both.subarray(keyLength) };
  }
  const key = pkcs12Kdf(registry, password, { ...cost, id: 1, length: keyLength });
  return { cipher, keyLength, key, iv: pkcs12Kdf(registry, password, { ...cost, id: 2, length: ivLength }) };
}

/** Runs the cipher once, and wipes the key. */
export function runCipher(
  registry: Registry,
  direction: 'encrypt' | 'decrypt',
  keyed: Keyed,
  data: Uint8Array,
): Uint8Array {
  const { cipher, key, iv, effectiveKeyBits, tagLength } = keyed;
  try {
    if (cipher.kind === 'cipher') return registry.cipher(cipher.name)[direction](key, iv, data, { effectiveKeyBits });
    const aead = registry.aead(cipher.name).withKey(key, { tagLength });
    try {
      return direction === 'encrypt' ? aead.seal(iv, data) : aead.open(iv, data);
    } finally {
      aead.wipe();
    }
  } finally {
    wipe(key);
  }
}

/** Whether the bytes are one SEQUENCE of whole elements. Good padding alone would let one wrong password in 256 by. */
function isSequence(bytes: Uint8Array): boolean {
  try {
    const outer = openAsn1(bytes);
    const fields = outer.next('content', Tag.SEQUENCE);
    for (const reader = fields.open(); !reader.done;) reader.skip();
    // Old Netscape and Microsoft software left up to a block of filling after it.
    return fields.constructed && bytes.length - outer.offset < Math.min(16, outer.offset / 4);
  } catch {
    return false;
  }
}

/** The SEQUENCE that `data` decrypts to, or nothing if the key is wrong. */
export function tryDecrypt(registry: Registry, keyed: Keyed, data: Uint8Array): Uint8Array | undefined {
  try {
    const plaintext = runCipher(registry, 'decrypt', keyed, data);
    if (isSequence(plaintext)) return plaintext.subarray(0, openAsn1(plaintext).next().end);
    wipe(plaintext);
  } catch (error) {
    const { cipher } = keyed;
    if (cipher.kind === 'cipher' && data.length % cipher.blockSize !== 0) {
      throw new CipherbayError('ERR_MALFORMED', 'the encrypted data is truncated or damaged', { cause: error });
    }
    if (!(error instanceof CipherbayError && ['ERR_BAD_DECRYPT', 'ERR_AUTHENTICATION'].includes(error.code)))
      throw error;
  }
  return undefined;
}

/** Like {@link tryDecrypt}, under each form that the scheme's writers give the password. */
export function pbeDecrypt(
  registry: Registry,
  pbe: Pbe,
  password: Uint8Array,
  data: Uint8Array,
  budget: CostBudget,
): Uint8Array | undefined {
  budget.spend(pbe.scheme === 'pbes2' ? pbe.derivation : pbe);
  const widened = pbe.scheme === 'pkcs12' ? pkcs12Passwords(password) : undefined;
  try {
    for (const form of widened ?? [password]) {
      const plaintext = tryDecrypt(registry, keyFor(registry, pbe, form, budget.kdfLimits), data);
      if (plaintext) return plaintext;
    }
    return undefined;
  } finally {
    wipe(...(widened ?? []));
  }
}

export function pbeEncrypt(
  registry: Registry,
  password: Uint8Array,
  plaintext: Uint8Array,
  options: PbeOptions,
): { algorithm: AlgorithmIdentifier; data: Uint8Array } {
  const pbe = newPbe(registry, options);
  const algorithm = encodePbe(pbe);
  const widened = pbe.scheme === 'pkcs12' ? pkcs12Passwords(password) : [];
  try {
    return {
      algorithm,
      data: runCipher(registry, 'encrypt', keyFor(registry, pbe, widened[0] ?? password), plaintext),
    };
  } finally {
    wipe(...widened);
  }
}

export function wrongPassword(source: string): CipherbayError {
  return new CipherbayError('ERR_BAD_PASSWORD', `cannot decrypt ${source}: the password is wrong`);
}
