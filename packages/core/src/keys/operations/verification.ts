import { copyBytes, equalBytes } from '../../bytes/bytes.ts';
import { bytesToBigInt } from '../../bytes/integer.ts';
import type { OperationContext, PublicOperations } from '../../engine/public-key.ts';
import { CipherbayError } from '../../errors.ts';
import type { RsaPublicData } from '../data.ts';
import { describeCurve, hasForm, keySizes } from '../description.ts';
import { decodeSignature } from '../math/dss-encoding.ts';
import { edwardsCurves, isWeakEdwardsKey, littleEndian } from '../math/edwards.ts';
import { pssSaltLength } from '../rsa/pss.ts';
import { recoverablePaddings } from '../rsa/signature-padding.ts';
import type { Scheme, SignatureParams } from '../schemes.ts';
import type { KeyFacts, Task } from './backend.ts';
import { hashMessage } from './message-stream.ts';
import { digestOf, modulusSize, saltFits } from './parameters.ts';
import { negate, recoverableBlock } from './rsa-blocks.ts';

/** The first bytes nearly always settle it, and reading all of them takes a tenth of the time of a verification. */
function isBelow(bytes: Uint8Array, limit: bigint): boolean {
  const rest = Math.max(bytes.length - 3, 0);
  return bytesToBigInt(bytes.subarray(0, 3)) < limit >> BigInt(8 * rest) || bytesToBigInt(bytes) < limit;
}

/** Whether a signature has the one encoding and the range that its algorithm allows. Engines see no others. */
export function isWellFormed(key: KeyFacts, params: SignatureParams, signature: Uint8Array): boolean {
  const { data } = key;
  // RFC 8017 section 9.1.2, step 3. The parameters come with the signature, and are its fault.
  if (params.scheme === 'rsa-pss' && !saltFits(key, params)) return false;
  if (hasForm(data, 'rsa')) return signature.length === modulusSize(key) && isBelow(signature, data.n);
  if (data.type === 'ec') return decodeSignature(signature, describeCurve(data).n) !== undefined;
  if (hasForm(data, 'finite-field')) return decodeSignature(signature, data.parameters.q!) !== undefined;
  if (signature.length !== keySizes(data).output) return false;
  if (data.type !== 'ed25519' && data.type !== 'ed448') return true;
  if (isWeakEdwardsKey(data.type, data.publicKey)) return false;
  return littleEndian(signature.subarray(signature.length / 2)) < edwardsCurves[data.type].order;
}

async function openBlock(
  key: KeyFacts,
  operations: PublicOperations,
  scheme: Scheme,
  signature: Uint8Array,
  context: OperationContext,
): Promise<Uint8Array> {
  const block = await operations.raw!(signature, context);
  return scheme === 'rsa-x931' && (block.at(-1)! & 0xf) !== 0xc ? negate(key, block) : block;
}

/** An engine knows neither X9.31, nor the shortest salt that a restricted key allows. */
function needsCorePadding({ data }: KeyFacts, params: SignatureParams): boolean {
  if (params.scheme === 'rsa-pss') return params.saltLength === 'auto' && 'restrictions' in data;
  return params.scheme === 'rsa-x931';
}

export function planVerifyDigest(
  key: KeyFacts,
  operations: PublicOperations,
  params: SignatureParams,
  hash: () => Uint8Array,
  signature: Uint8Array,
): Task<boolean> | undefined {
  if (!('digest' in params)) return undefined;
  if (
    operations.verifyDigest &&
    !needsCorePadding(key, params) &&
    operations.supports?.('verifyDigest', params) !== false
  ) {
    return (context) => operations.verifyDigest!(params, hash(), signature, context);
  }
  if (!operations.raw) return undefined;
  return async (context) => {
    const block = await openBlock(key, operations, params.scheme, signature, context);
    if (params.scheme !== 'rsa-pss') {
      // Encoding afresh and comparing leaves no room for a lenient parser (RFC 8017 section 8.2.2).
      return equalBytes(block, recoverableBlock(key, params.scheme as 'rsa-pkcs1' | 'rsa-x931', params.digest, hash()));
    }
    const length = pssSaltLength(key.registry, params, hash(), key.bits, block);
    if (params.saltLength !== 'auto') return length === params.saltLength;
    return length >= ((key.data as RsaPublicData).restrictions?.minSaltLength ?? 0);
  };
}

export function planVerify(
  key: KeyFacts,
  operations: PublicOperations,
  params: SignatureParams,
  message: Uint8Array,
  signature: Uint8Array,
): Task<boolean> | undefined {
  if (operations.verify && !needsCorePadding(key, params) && operations.supports?.('verify', params) !== false) {
    return (context) => operations.verify!(params, message, signature, context);
  }
  if (!('digest' in params)) return undefined;
  return planVerifyDigest(key, operations, params, () => hashMessage(key, params, message), signature);
}

export function planRecover(
  key: KeyFacts,
  operations: PublicOperations,
  { scheme, digest }: { scheme: 'rsa-pkcs1' | 'rsa-x931'; digest: string },
  signature: Uint8Array,
): Task<Uint8Array> | undefined {
  if (!operations.raw) return undefined;
  const padding = recoverablePaddings[scheme];
  return async (context) => {
    if (isWellFormed(key, { scheme, digest }, signature)) {
      const block = await openBlock(key, operations, scheme, signature, context);
      const content = padding.dataIn(block);
      const size = digest === 'none' ? content.length : digestOf(key, digest).size;
      const data = digest === 'none' ? content : padding.hashIn(content, size);
      const fits = data.length === size && size <= block.length - padding.overhead;
      if (fits && equalBytes(block, recoverableBlock(key, scheme, digest, data))) return copyBytes(data);
    }
    throw new CipherbayError('ERR_BAD_SIGNATURE', 'the signature is damaged, or was made with another key or padding');
  };
}
