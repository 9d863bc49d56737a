import { wipe } from '../../bytes/bytes.ts';
import { bytesToBigInt } from '../../bytes/integer.ts';
import type { PrivateOperations, PublicOperations } from '../../engine/public-key.ts';
import { CipherbayError } from '../../errors.ts';
import type { RsaPublicData } from '../data.ts';
import { decodeOaep, encodeOaep } from '../rsa/oaep.ts';
import { decodePkcs1, encodePkcs1, substituteFor } from '../rsa/pkcs1-encryption.ts';
import type { EncryptionParams } from '../schemes.ts';
import type { KeyFacts, Task } from './backend.ts';
import { modulusSize } from './parameters.ts';

/**
 * The secret behind implicit rejection, which the caller wipes. A holder that hides `d` may use the decrypted block:
 * whoever knows that knows already whether its padding is good.
 */
export type RejectionSecret = (block?: Uint8Array) => Uint8Array;

/**
 * Refuses what is not an input of the RSA permutation. These faults are plain without the key, so they are no oracle.
 * In a padded ciphertext they are a decryption error like any other (RFC 8017 sections 7.1.2 and 7.2.2).
 */
export function checkBlock(key: KeyFacts, { scheme }: EncryptionParams, block: Uint8Array): void {
  const code = scheme === 'rsa-raw' ? 'ERR_DATA_LENGTH' : 'ERR_BAD_DECRYPT';
  const size = modulusSize(key);
  if (block.length !== size) {
    throw new CipherbayError(code, `this RSA key works on blocks of ${size} bytes, not ${block.length}`);
  }
  if (bytesToBigInt(block) >= (key.data as RsaPublicData).n) {
    throw new CipherbayError(code, 'the data is too large for the modulus of this RSA key');
  }
}

export function planEncrypt(
  key: KeyFacts,
  operations: PublicOperations,
  params: EncryptionParams,
  plaintext: Uint8Array,
): Task<Uint8Array> | undefined {
  if (operations.encrypt && operations.supports?.('encrypt', params) !== false) {
    return (context) => operations.encrypt!(params, plaintext, context);
  }
  if (!operations.raw) return undefined;
  if (params.scheme === 'rsa-raw') return (context) => operations.raw!(plaintext, context);
  return async (context) => {
    const size = modulusSize(key);
    const block =
      params.scheme === 'rsa-oaep'
        ? encodeOaep(key.registry, params, plaintext, size)
        : encodePkcs1(key.registry, plaintext, size);
    try {
      return await operations.raw!(block, context);
    } finally {
      wipe(block);
    }
  };
}

export function planDecrypt(
  key: KeyFacts,
  operations: PrivateOperations,
  params: EncryptionParams,
  ciphertext: Uint8Array,
  rejectionSecret: RejectionSecret,
): Task<Uint8Array> | undefined {
  const hasRaw = operations.raw && operations.supports?.('raw', params) !== false;
  const whole: Task<Uint8Array> | undefined =
    operations.decrypt && operations.supports?.('decrypt', params) !== false
      ? (context) => operations.decrypt!(params, ciphertext, context)
      : undefined;
  if (params.scheme !== 'rsa-pkcs1-encryption') {
    if (whole || !hasRaw) return whole;
    if (params.scheme === 'rsa-raw') return (context) => operations.raw!(ciphertext, context);
    return async (context) => decodeOaep(key.registry, params, await operations.raw!(ciphertext, context));
  }
  const unpad = (block: Uint8Array, secret: Uint8Array): Uint8Array => {
    const substitute = substituteFor(key.registry, secret, ciphertext);
    wipe(secret);
    return decodePkcs1(params, block, substitute);
  };
  if (!hasRaw) return whole && (async (context) => unpad(await repad(key, () => whole(context)), rejectionSecret()));
  return async (context) => {
    const block = await operations.raw!(ciphertext, context);
    return unpad(block, rejectionSecret(block));
  };
}

/** For a holder that unpads by itself: a block that is as good or as bad as the one that it saw. */
async function repad(key: KeyFacts, decrypt: () => ReturnType<Task<Uint8Array>>): Promise<Uint8Array> {
  try {
    return encodePkcs1(key.registry, await decrypt(), modulusSize(key));
  } catch (error) {
    if (error instanceof CipherbayError && error.code === 'ERR_BAD_DECRYPT') return new Uint8Array(modulusSize(key));
    throw error;
  }
}
