// Each plan reaches the most specific operation that an engine has, hashing and padding on the way as needed.

import { bytesToBigInt } from '../../bytes/integer.ts';
import type { PrivateOperations } from '../../engine/public-key.ts';
import { CipherbayError } from '../../errors.ts';
import type { RsaPublicData } from '../data.ts';
import { encodePss } from '../rsa/pss.ts';
import type { SignatureParams } from '../schemes.ts';
import type { KeyFacts, Task } from './backend.ts';
import { hashMessage } from './message-stream.ts';
import { negate, recoverableBlock } from './rsa-blocks.ts';

const isDeterministic = (params: SignatureParams): boolean => 'deterministic' in params;

/** Only an engine that takes core's nonce can be trusted to have used it. */
function planDeterministic(
  { registry, nonceSecret }: KeyFacts,
  operations: PrivateOperations,
  digest: string,
  hash: () => Uint8Array,
): Task<Uint8Array> | undefined {
  if (!operations.signWithNonce || !nonceSecret) return undefined;
  return async () => {
    const { deterministicNonces } = await import('./deterministic-nonces.ts');
    const hashed = hash();
    const nonces = deterministicNonces(registry, digest, nonceSecret(), hashed);
    for (let attempt = 0; attempt < 8; attempt++) {
      const signature = await operations.signWithNonce!(hashed, nonces.next().value);
      if (signature) return signature;
    }
    throw new CipherbayError('ERR_INVALID_KEY', "the key's parameters give no signature");
  };
}

export function planSignDigest(
  key: KeyFacts,
  operations: PrivateOperations,
  params: SignatureParams,
  hash: () => Uint8Array,
): Task<Uint8Array> | undefined {
  const { scheme } = params;
  if (!('digest' in params)) return undefined;
  if (isDeterministic(params)) return planDeterministic(key, operations, params.digest, hash);
  if (scheme !== 'rsa-x931' && operations.signDigest && operations.supports?.('signDigest', params) !== false) {
    return (context) => operations.signDigest!(params, hash(), context);
  }
  if (!operations.raw || operations.supports?.('raw', params) === false) return undefined;
  switch (params.scheme) {
    case 'rsa-pss':
      return (context) => operations.raw!(encodePss(key.registry, params, hash(), key.bits), context);
    case 'rsa-pkcs1':
      return (context) => operations.raw!(recoverableBlock(key, 'rsa-pkcs1', params.digest, hash()), context);
    case 'rsa-x931':
      return async (context) => {
        const root = await operations.raw!(recoverableBlock(key, 'rsa-x931', params.digest, hash()), context);
        return 2n * bytesToBigInt(root) > (key.data as RsaPublicData).n ? negate(key, root) : root;
      };
    default:
      return undefined;
  }
}

export function planSign(
  key: KeyFacts,
  operations: PrivateOperations,
  params: SignatureParams,
  message: Uint8Array,
): Task<Uint8Array> | undefined {
  const needsCore = params.scheme === 'rsa-x931' || isDeterministic(params);
  if (!needsCore && operations.sign && operations.supports?.('sign', params) !== false) {
    return (context) => operations.sign!(params, message, context);
  }
  if (!('digest' in params)) return undefined;
  return planSignDigest(key, operations, params, () => hashMessage(key, params, message));
}
