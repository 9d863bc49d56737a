import {
  constants,
  createSign,
  createVerify,
  type KeyObject,
  sign,
  type SignKeyObjectInput,
  verify,
} from 'node:crypto';
import type { PrivateOperations, PublicOperations } from '@cipherbay/core';
import type { SchemeParams, SignatureParams } from '@cipherbay/core/keys';
import { adopt, inPieces, MAX_INPUT } from '../buffers.ts';
import { nodeDigest } from './key-objects.ts';

function withOptions(key: KeyObject, params: SignatureParams): KeyObject | SignKeyObjectInput {
  if (params.scheme !== 'rsa-pss') return key;
  const saltLength = typeof params.saltLength === 'number' ? params.saltLength : constants.RSA_PSS_SALTLEN_AUTO;
  return { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength };
}

/** Operations on digests and blocks take any parameters; the rest take what Node can do in one call. */
function supports(operation: string, params: SchemeParams): boolean {
  return operation === 'raw' || operation.endsWith('Digest') || nodeDigest(params) !== undefined;
}

/** Whole-message signing for RSA, DSA and ECDSA. */
export function signing(key: () => KeyObject): PrivateOperations {
  return {
    supports,
    sign(params, message) {
      const [digest, options] = [nodeDigest(params)!, withOptions(key(), params)];
      if (message.length <= MAX_INPUT) return adopt(sign(digest, message, options));
      const signer = createSign(digest);
      inPieces(message, (piece) => signer.update(piece));
      return adopt(signer.sign(options));
    },
  };
}

export function verifying(key: () => KeyObject): PublicOperations {
  return {
    supports,
    verify(params, message, signature) {
      const [digest, options] = [nodeDigest(params)!, withOptions(key(), params)];
      if (message.length <= MAX_INPUT) return verify(digest, message, options, signature);
      const verifier = createVerify(digest);
      inPieces(message, (piece) => verifier.update(piece));
      return verifier.verify(options, signature);
    },
  };
}
