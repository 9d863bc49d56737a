import type { Verification } from '@cipherbay/pki';
import { reasonText } from '@cipherbay/pki/internal';

/** node:tls's "X509 certificate error codes", by OpenSSL's number. */
const CODES: Partial<Record<number, string>> = {
  2: 'UNABLE_TO_GET_ISSUER_CERT',
  3: 'UNABLE_TO_GET_CRL',
  6: 'UNABLE_TO_DECODE_ISSUER_PUBLIC_KEY',
  7: 'CERT_SIGNATURE_FAILURE',
  8: 'CRL_SIGNATURE_FAILURE',
  9: 'CERT_NOT_YET_VALID',
  10: 'CERT_HAS_EXPIRED',
  11: 'CRL_NOT_YET_VALID',
  12: 'CRL_HAS_EXPIRED',
  13: 'ERROR_IN_CERT_NOT_BEFORE_FIELD',
  14: 'ERROR_IN_CERT_NOT_AFTER_FIELD',
  18: 'DEPTH_ZERO_SELF_SIGNED_CERT',
  19: 'SELF_SIGNED_CERT_IN_CHAIN',
  20: 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY',
  21: 'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
  22: 'CERT_CHAIN_TOO_LONG',
  23: 'CERT_REVOKED',
  25: 'PATH_LENGTH_EXCEEDED',
  26: 'INVALID_PURPOSE',
  28: 'CERT_REJECTED',
  62: 'ERR_TLS_CERT_ALTNAME_INVALID',
  64: 'ERR_TLS_CERT_ALTNAME_INVALID',
  79: 'INVALID_CA',
};

/**
 * What Node says is wrong with a peer's chain, if anything. A client that sent none has no verification. OpenSSL goes
 * on after an unknown issuer, and has other words for it where the leaf came alone.
 */
export function verifyFault(verification: Verification | undefined): { code: string; message: string } | undefined {
  if (verification?.trusted) return undefined;
  const own = verification?.failure.number ?? 2;
  const number = own === 20 && verification!.path.length === 1 ? 21 : own;
  return { code: CODES[number] ?? 'UNSPECIFIED', message: reasonText(number) };
}
