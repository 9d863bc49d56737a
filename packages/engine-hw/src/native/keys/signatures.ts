import {
  constants,
  createSign,
  createVerify,
  type KeyObject,
  sign,
  type SignKeyObjectInput,
  verify,
} from 'node:crypto';
import type { Awaitable, PrivateOperations, PublicOperations } from '@cipherbay/core';
import type { SchemeParams, SignatureParams } from '@cipherbay/core/keys';
import { adopt, inPieces, MAX_INPUT } from '../buffers.ts';
import { nodeDigest } from './key-objects.ts';
import type { Scheduler } from './scheduler.ts';

type KeyInput = KeyObject | SignKeyObjectInput;

/** Node copies what it sends to its thread pool. */
const MAX_COPIED = 2 ** 20;

/** `digest` is `null` for an algorithm that takes the message itself. */
export async function signOnce(
  schedule: Scheduler,
  digest: string | null,
  message: Uint8Array,
  key: KeyInput,
): Promise<Uint8Array> {
  const here = (): Buffer => sign(digest, message, key);
  if (message.length > MAX_COPIED) return adopt(here());
  return adopt(await schedule(here, (done) => sign(digest, message, key, done)));
}

export function verifyOnce(
  schedule: Scheduler,
  digest: string | null,
  message: Uint8Array,
  key: KeyInput,
  signature: Uint8Array,
): Awaitable<boolean> {
  const here = (): boolean => verify(digest, message, key, signature);
  if (message.length > MAX_COPIED) return here();
  return schedule(here, (done) => verify(digest, message, key, signature, done));
}

function withOptions(key: KeyObject, params: SignatureParams): KeyInput {
  if (params.scheme !== 'rsa-pss') return key;
  const saltLength = typeof params.saltLength === 'number' ? params.saltLength : constants.RSA_PSS_SALTLEN_AUTO;
  return { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength };
}

/** Operations on digests and blocks take any parameters; the rest take what Node can do in one call. */
function supports(operation: string, params: SchemeParams): boolean {
  return operation === 'raw' || operation.endsWith('Digest') || nodeDigest(params) !== undefined;
}

/** Whole-message signing for RSA, DSA and ECDSA. */
export function signing(schedule: Scheduler, key: () => KeyObject): PrivateOperations {
  return {
    supports,
    sign(params, message) {
      const [digest, options] = [nodeDigest(params)!, withOptions(key(), params)];
      if (message.length <= MAX_INPUT) return signOnce(schedule, digest, message, options);
      const signer = createSign(digest);
      inPieces(message, (piece) => signer.update(piece));
      return adopt(signer.sign(options));
    },
  };
}

export function verifying(schedule: Scheduler, key: () => KeyObject): PublicOperations {
  return {
    supports,
    verify(params, message, signature) {
      const [digest, options] = [nodeDigest(params)!, withOptions(key(), params)];
      if (message.length <= MAX_INPUT) return verifyOnce(schedule, digest, message, options, signature);
      const verifier = createVerify(digest);
      inPieces(message, (piece) => verifier.update(piece));
      return verifier.verify(options, signature);
    },
  };
}
