import { CipherbayError, type HeldKey, type OperationContext } from '@cipherbay/core';
import { bitLength } from '@cipherbay/core/bytes';
import { badDecrypt, digestInfo } from '@cipherbay/core/engine';
import type {
  EncryptionParams,
  OaepParams,
  PssParams,
  Scheme,
  SchemeParams,
  SignatureParams,
} from '@cipherbay/core/keys';
import { CKM, CKZ } from '../binding/constants.ts';
import { DIGESTS, leftPad, type Mechanism } from '../binding/mechanisms.ts';
import { failedWith, type ReturnName, STALE, TokenError } from '../binding/steps.ts';
import { CK_RSA_PKCS_OAEP_PARAMS, CK_RSA_PKCS_PSS_PARAMS } from '../binding/structures.ts';
import type { TokenKey } from './token-key.ts';

const SIGNATURE_SCHEMES: readonly Scheme[] = ['rsa-pkcs1', 'rsa-pss', 'rsa-x931'];
const ENCRYPTION_SCHEMES: readonly Scheme[] = ['rsa-oaep', 'rsa-pkcs1-encryption', 'rsa-raw'];
const RAW: Mechanism = { type: CKM.RSA_X_509 };

/** Failures that no ciphertext can cause. Cards report bad padding with nearly any other value, their own included. */
const NOT_UNPADDING: readonly ReturnName[] = [
  ...STALE.filter((name) => name !== 'DEVICE_ERROR'),
  'HOST_MEMORY',
  'DEVICE_MEMORY',
  'FUNCTION_CANCELED',
  'FUNCTION_REJECTED',
  'FUNCTION_NOT_SUPPORTED',
  'KEY_FUNCTION_NOT_PERMITTED',
  'MECHANISM_INVALID',
  'MECHANISM_PARAM_INVALID',
  'OPERATION_NOT_INITIALIZED',
  'PIN_EXPIRED',
];

type Operation = 'sign' | 'signDigest' | 'decrypt' | 'raw';

function hashes({ digest, mgfDigest = digest }: PssParams | OaepParams): { hashAlg: number; mgf: number } | undefined {
  const [hashAlg, mgf] = [DIGESTS[digest]?.mgf && DIGESTS[digest].digest, DIGESTS[mgfDigest]?.mgf];
  return hashAlg && mgf ? { hashAlg, mgf } : undefined;
}

/** Many tokens list PSS and then take only SHA-1 and SHA-2, with MGF1 on the same digest. */
const isCommonPss = ({ digest, mgfDigest = digest }: PssParams): boolean =>
  digest === mgfDigest && DIGESTS[digest]?.['rsa-pss'] !== undefined;

class RsaOperations {
  readonly #key: TokenKey;
  readonly #size: number;

  constructor(key: TokenKey, modulus: bigint) {
    this.#key = key;
    this.#size = (bitLength(modulus) + 7) >> 3;
  }

  supports(operation: Operation, params: SchemeParams): boolean {
    const hasRaw = this.#rawServes(params.scheme);
    if (operation === 'raw') return hasRaw;
    // No list tells which OAEP digests a token takes, and its own v1.5 unpadding may be an oracle.
    if (operation === 'decrypt') return !hasRaw && this.#key.can('DECRYPT', this.#decryption(params)?.type);
    if (params.scheme === 'rsa-pss' && hasRaw && !isCommonPss(params)) return false;
    const takesDigest = this.#key.can('SIGN', this.#signature('signDigest', params)?.type);
    if (operation === 'signDigest') return takesDigest;
    return !takesDigest && !hasRaw && this.#key.can('SIGN', this.#signature('sign', params)?.type);
  }

  sign(params: SignatureParams, message: Uint8Array, context: OperationContext): Promise<Uint8Array> {
    return this.#permute('Sign', this.#signature('sign', params)!, message, context);
  }

  signDigest(params: SignatureParams, digest: Uint8Array, context: OperationContext): Promise<Uint8Array> {
    const input = params.scheme === 'rsa-pkcs1' ? digestInfo(params.digest, digest) : digest;
    return this.#permute('Sign', this.#signature('signDigest', params)!, input, context);
  }

  async decrypt(params: EncryptionParams, ciphertext: Uint8Array, context: OperationContext): Promise<Uint8Array> {
    try {
      return await this.#key.run('Decrypt', this.#decryption(params)!, ciphertext, this.#size, context);
    } catch (cause) {
      const inDecrypt = cause instanceof TokenError && cause.functionName === 'C_Decrypt';
      // Every way in which unpadding can fail must look alike, so the cause is dropped.
      if (inDecrypt && !failedWith(cause, ...NOT_UNPADDING)) throw badDecrypt();
      if (params.scheme !== 'rsa-oaep' || !failedWith(cause, 'ARGUMENTS_BAD', 'MECHANISM_PARAM_INVALID')) throw cause;
      const what = `OAEP with ${params.digest}${params.label?.length ? ' and a label' : ''}`;
      throw new CipherbayError('ERR_KEY_USAGE', `${this.#key.token.name} does not take ${what}; try sha1`, { cause });
    }
  }

  /** Raw signing and raw decryption are one permutation. Cards are less choosy about what they decrypt. */
  raw(block: Uint8Array, context: OperationContext): Promise<Uint8Array> {
    return this.#permute(this.#key.can('DECRYPT', RAW.type) ? 'Decrypt' : 'Sign', RAW, block, context);
  }

  #rawServes(scheme: Scheme): boolean {
    const key = this.#key;
    if (!SIGNATURE_SCHEMES.includes(scheme)) return key.can('DECRYPT', RAW.type);
    return key.can('SIGN', RAW.type) || (key.permits('SIGN') && key.can('DECRYPT', RAW.type));
  }

  async #permute(
    action: 'Sign' | 'Decrypt',
    mechanism: Mechanism,
    input: Uint8Array,
    context: OperationContext,
  ): Promise<Uint8Array> {
    return leftPad(await this.#key.run(action, mechanism, input, this.#size, context), this.#size);
  }

  #signature(operation: 'sign' | 'signDigest', params: SchemeParams): Mechanism | undefined {
    if (params.scheme !== 'rsa-pkcs1' && params.scheme !== 'rsa-pss') return undefined;
    const ofDigest = params.scheme === 'rsa-pss' ? CKM.RSA_PKCS_PSS : CKM.RSA_PKCS;
    const type = operation === 'signDigest' ? ofDigest : DIGESTS[params.digest]?.[params.scheme];
    if (type === undefined) return undefined;
    if (params.scheme !== 'rsa-pss') return { type };
    const members = hashes(params);
    const { memory } = this.#key.token.module;
    return (
      members && {
        type,
        parameter: memory.write(CK_RSA_PKCS_PSS_PARAMS, { ...members, sLen: Number(params.saltLength) || 0 }),
      }
    );
  }

  #decryption(params: SchemeParams): Mechanism | undefined {
    if (params.scheme === 'rsa-pkcs1-encryption') return { type: CKM.RSA_PKCS };
    const members = params.scheme === 'rsa-oaep' && hashes(params);
    if (!members) return undefined;
    const label = params.label?.length ? { pSourceData: params.label, ulSourceDataLen: params.label.length } : {};
    const { memory } = this.#key.token.module;
    return {
      type: CKM.RSA_PKCS_OAEP,
      parameter: memory.write(CK_RSA_PKCS_OAEP_PARAMS, { ...members, source: CKZ.DATA_SPECIFIED, ...label }),
    };
  }
}

export function rsaOperations(key: TokenKey, modulus: bigint): Omit<HeldKey, 'publicKey'> {
  const operations = new RsaOperations(key, modulus);
  const possible = (scheme: Scheme, routes: readonly Operation[]): boolean =>
    Object.keys(DIGESTS).some((digest) =>
      routes.some((route) => operations.supports(route, { scheme, digest } as SchemeParams)),
    );
  const schemes = [
    ...SIGNATURE_SCHEMES.filter((scheme) => possible(scheme, ['signDigest', 'raw', 'sign'])),
    ...ENCRYPTION_SCHEMES.filter((scheme) => possible(scheme, ['raw', 'decrypt'])),
  ];
  return { schemes, operations };
}
