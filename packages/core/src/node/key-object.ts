// oxlint-disable-next-line no-restricted-imports -- A key is handed to Node here, and Node computes nothing for us.
import type { KeyObject } from 'node:crypto';
import { CipherbayError, messageOf } from '../errors.ts';
import { checkPublicKey, publicKeyToPem } from '../keys/formats/convert.ts';
import type { PublicKey } from '../keys/handles.ts';

/**
 * A public key as Node's `KeyObject`.
 *
 * @example
 * crypto.verify('sha256', message, publicKeyToKeyObject(key.publicKey), signature);
 */
export function publicKeyToKeyObject(publicKey: PublicKey): KeyObject {
  checkPublicKey('publicKeyToKeyObject', publicKey);
  const pem = publicKeyToPem(publicKey);
  try {
    return process.getBuiltinModule('node:crypto').createPublicKey(pem);
  } catch (cause) {
    const message = `this Node does not take ${publicKey.type} keys: ${messageOf(cause)}`;
    throw new CipherbayError('ERR_UNSUPPORTED', message, { cause });
  }
}
