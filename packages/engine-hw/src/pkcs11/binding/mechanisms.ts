import { CipherbayError } from '@cipherbay/core';
import { CKG, CKM } from './constants.ts';
import type { Memory } from './layout.ts';
import { call, callForOutput, type Session, type Steps } from './steps.ts';
import { CK_MECHANISM } from './structures.ts';

export interface Mechanism {
  readonly type: number;
  readonly parameter?: Uint8Array;
}

export interface DigestMechanisms {
  readonly digest: number;
  readonly mgf?: number;
  /** The mechanisms that hash and sign in one. */
  readonly 'rsa-pkcs1'?: number;
  readonly 'rsa-pss'?: number;
  readonly ecdsa?: number;
}

const signing = (name: `SHA${1 | 224 | 256 | 384 | 512}`): Omit<DigestMechanisms, 'digest'> => ({
  mgf: CKG[`MGF1_${name}`],
  'rsa-pkcs1': CKM[`${name}_RSA_PKCS`],
  'rsa-pss': CKM[`${name}_RSA_PKCS_PSS`],
  ecdsa: CKM[`ECDSA_${name}`],
});

export const DIGESTS: Readonly<Partial<Record<string, DigestMechanisms>>> = {
  md5: { digest: CKM.MD5 },
  ripemd160: { digest: CKM.RIPEMD160 },
  sha1: { digest: CKM.SHA_1, ...signing('SHA1') },
  sha224: { digest: CKM.SHA224, ...signing('SHA224') },
  sha256: { digest: CKM.SHA256, ...signing('SHA256') },
  sha384: { digest: CKM.SHA384, ...signing('SHA384') },
  sha512: { digest: CKM.SHA512, ...signing('SHA512') },
  'sha512-224': { digest: CKM.SHA512_224 },
  'sha512-256': { digest: CKM.SHA512_256 },
  'sha3-224': { digest: CKM.SHA3_224, mgf: CKG.MGF1_SHA3_224 },
  'sha3-256': { digest: CKM.SHA3_256, mgf: CKG.MGF1_SHA3_256 },
  'sha3-384': { digest: CKM.SHA3_384, mgf: CKG.MGF1_SHA3_384 },
  'sha3-512': { digest: CKM.SHA3_512, mgf: CKG.MGF1_SHA3_512 },
};

export function writeMechanism(memory: Memory, { type, parameter }: Mechanism): Uint8Array {
  return memory.write(CK_MECHANISM, { mechanism: type, pParameter: parameter, ulParameterLen: parameter?.length });
}

export type KeyFunction = 'Sign' | 'Encrypt' | 'Decrypt';

export function* begin(session: Session, action: KeyFunction, mechanism: Mechanism, key: bigint): Steps<void> {
  yield* call(`C_${action}Init`, session.handle, writeMechanism(session.memory, mechanism), key);
}

/** Ends an operation in one part. `expectedLength` is a guess that saves a call when it is enough. */
export function complete(
  { memory, handle }: Session,
  action: KeyFunction | 'Digest',
  input: Uint8Array,
  expectedLength: number,
): Steps<Uint8Array> {
  return callForOutput(memory, `C_${action}`, [handle, nonNull(input), input.length], expectedLength);
}

/** Output whose length is known beforehand. */
export function ofLength(output: Uint8Array, length: number, functionName: string): Uint8Array {
  if (output.length === length) return output;
  throw new CipherbayError(
    'ERR_KEY_OPERATION',
    `the token's ${functionName} gave ${output.length} bytes, not ${length}`,
  );
}

/** An empty array has the null address, which modules refuse even with a length of zero. */
export function nonNull(bytes: Uint8Array): Uint8Array {
  return bytes.length > 0 ? bytes : new Uint8Array(1);
}

/** Restores the leading zeros that some tokens drop from a number. */
export function leftPad(number: Uint8Array, length: number): Uint8Array {
  if (number.length >= length) return number;
  const padded = new Uint8Array(length);
  padded.set(number, length - number.length);
  number.fill(0);
  return padded;
}
