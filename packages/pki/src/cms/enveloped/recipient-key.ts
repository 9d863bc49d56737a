import { CipherbayError, type Registry } from '@cipherbay/core';
import { describeKey, type PublicKey } from '@cipherbay/core/keys';
import type { Certificate } from '../../x509/certificate.ts';

export interface RecipientChecks {
  /** Encrypts for RSA and Diffie-Hellman keys below 2048 bits, and for curves below 224. */
  readonly unsafeAllowSmallKeys?: boolean;
  /** Encrypts for a certificate whose key usage forbids it. Its holder may be unable to decrypt. */
  readonly unsafeIgnoreKeyUsage?: boolean;
}

const MIN_BITS = 2048;
const MIN_STRENGTH = 112;

/** The key of a certificate that may be encrypted for, RFC 5652 sections 6.2.1 and 6.2.2. */
export function recipientKey(registry: Registry, certificate: Certificate, checks: RecipientChecks): PublicKey {
  const key = certificate.publicKey(registry);
  const who = `the recipient ${certificate.subject.toString()}`;
  const needed = key.type === 'rsa' ? 'keyEncipherment' : 'keyAgreement';
  if (!checks.unsafeIgnoreKeyUsage && certificate.extensions.get('keyUsage')?.includes(needed) === false) {
    const remedy = 'use their certificate for encryption, or pass unsafeIgnoreKeyUsage';
    throw new CipherbayError('ERR_KEY_USAGE', `the key usage of ${who} lacks ${needed}; ${remedy}`);
  }
  if (!checks.unsafeAllowSmallKeys && ['rsa', 'dh', 'dhx'].includes(key.type) && key.bits < MIN_BITS) {
    const remedy = `below ${MIN_BITS} it needs unsafeAllowSmallKeys`;
    throw new CipherbayError('ERR_INSECURE', `the key of ${who} has ${key.bits} bits; ${remedy}`);
  }
  const info = describeKey(key.data);
  if (!checks.unsafeAllowSmallKeys && info.form === 'curve' && info.strength < MIN_STRENGTH) {
    const message = `the key of ${who} is on the weak curve ${info.displayName}; it needs unsafeAllowSmallKeys`;
    throw new CipherbayError('ERR_INSECURE', message);
  }
  return key;
}
