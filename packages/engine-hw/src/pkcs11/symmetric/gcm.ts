import { type AeadImplementation, CipherbayError } from '@cipherbay/core';
import { copyBytes, equalBytes, fromHex } from '@cipherbay/core/bytes';
import { CKM } from '../binding/constants.ts';
import type { Mechanism } from '../binding/mechanisms.ts';
import { failedWith, type TokenError } from '../binding/steps.ts';
import { CK_GCM_PARAMS } from '../binding/structures.ts';
import type { AesKey, WithKey } from './aes.ts';

/** Test case 3 of the GCM specification, of which the first block shows whether the nonce was used. */
const PROBE = {
  key: 'feffe9928665731c6d6a8f9467308308',
  nonce: 'cafebabefacedbaddecaf888',
  plaintext: 'd9313225f88406e5a55909c5aff5269a',
  ciphertext: '42831ec2217774244b7221b784d0d49c',
};

function gcm({ memory }: AesKey, iv: Uint8Array, aad: Uint8Array, tagLength: number): Mechanism {
  const lengths = { ulIvLen: iv.length, ulIvBits: 8 * iv.length, ulAADLen: aad.length, ulTagBits: 8 * tagLength };
  return { type: CKM.AES_GCM, parameter: memory.write(CK_GCM_PARAMS, { pIv: iv, pAAD: aad, ...lengths }) };
}

function seal(key: AesKey, nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array {
  const iv = copyBytes(nonce);
  const sealed = key.run('Encrypt', gcm(key, iv, aad, tagLength), plaintext);
  if (equalBytes(iv, nonce) && sealed.length === plaintext.length + tagLength) return sealed;
  throw new CipherbayError('ERR_KEY_OPERATION', 'the token chose its own GCM nonce; use another engine for AES-GCM');
}

/** Tokens in FIPS mode make up the IV: they refuse ours, overwrite it or pass over it. A caller's nonce is binding. */
export function takesOurNonce(withKey: WithKey): boolean {
  const key = withKey(fromHex(PROBE.key));
  try {
    const sealed = seal(key, fromHex(PROBE.nonce), fromHex(PROBE.plaintext), new Uint8Array(0), 16);
    return equalBytes(sealed.subarray(0, 16), fromHex(PROBE.ciphertext));
  } catch (error) {
    if (error instanceof CipherbayError) return false;
    throw error;
  } finally {
    key.wipe();
  }
}

/** Only PKCS#11 3.0 has a return value for a wrong tag, so modules use any of these. */
function isWrongTag(error: unknown): boolean {
  return (
    failedWith(
      error,
      'AEAD_DECRYPT_FAILED',
      'ENCRYPTED_DATA_INVALID',
      'SIGNATURE_INVALID',
      'GENERAL_ERROR',
      'FUNCTION_FAILED',
    ) && (error as TokenError).functionName === 'C_Decrypt'
  );
}

export function aesGcm(withKey: WithKey): AeadImplementation {
  return {
    withKey(value) {
      const key = withKey(value);
      return {
        seal: (...args) => seal(key, ...args),
        open(nonce, sealed, aad, tagLength) {
          try {
            return key.run('Decrypt', gcm(key, copyBytes(nonce), aad, tagLength), sealed);
          } catch (error) {
            if (isWrongTag(error)) return undefined;
            throw error;
          }
        },
        wipe: () => key.wipe(),
      };
    },
  };
}
