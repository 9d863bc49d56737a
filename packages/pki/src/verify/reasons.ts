import type { Certificate } from '../x509/certificate.ts';

/** Each reason with OpenSSL's number and words for it, which scripts and logs depend on. */
const REASONS = {
  'too-complex': [1, 'the work limit for building and checking paths was reached'],
  'no-issuer': [2, 'unable to get issuer certificate'],
  'no-crl': [3, 'unable to get certificate CRL'],
  'unusable-issuer-key': [6, 'unable to decode issuer public key'],
  'bad-signature': [7, 'certificate signature failure'],
  'bad-crl-signature': [8, 'CRL signature failure'],
  'not-yet-valid': [9, 'certificate is not yet valid'],
  expired: [10, 'certificate has expired'],
  'crl-not-yet-valid': [11, 'CRL is not yet valid'],
  'crl-expired': [12, 'CRL has expired'],
  'bad-not-before': [13, "format error in certificate's notBefore field"],
  'bad-not-after': [14, "format error in certificate's notAfter field"],
  'self-signed': [18, 'self-signed certificate'],
  'untrusted-root': [19, 'self-signed certificate in certificate chain'],
  'unknown-issuer': [20, 'unable to get local issuer certificate'],
  'lone-leaf': [21, 'unable to verify the first certificate'],
  'too-long': [22, 'certificate chain too long'],
  revoked: [23, 'certificate revoked'],
  'path-length': [25, 'path length constraint exceeded'],
  'wrong-purpose': [26, 'unsuitable certificate purpose'],
  rejected: [28, 'certificate rejected'],
  'no-certificate-signing': [32, 'key usage does not include certificate signing'],
  'no-crl-issuer': [33, 'unable to get CRL issuer certificate'],
  'unknown-critical-extension': [34, 'unhandled critical extension'],
  'no-crl-signing': [35, 'key usage does not include CRL signing'],
  'unknown-critical-crl-extension': [36, 'unhandled critical CRL extension'],
  'proxy-issued-by-ca': [37, 'invalid non-CA certificate (has CA markings)'],
  'proxy-path-length': [38, 'proxy path length constraint exceeded'],
  'no-digital-signature': [39, 'key usage does not include digital signature'],
  'proxy-not-allowed': [40, 'proxy certificates not allowed, please set the appropriate flag'],
  'bad-extension': [41, 'invalid or inconsistent certificate extension'],
  'bad-policy-extension': [42, 'invalid or inconsistent certificate policy extension'],
  'no-explicit-policy': [43, 'no explicit policy'],
  'crl-scope': [44, 'different CRL scope'],
  'name-not-permitted': [47, 'permitted subtree violation'],
  'name-excluded': [48, 'excluded subtree violation'],
  'subtree-bounds': [49, 'name constraints minimum and maximum not supported'],
  'refused-by-callback': [50, 'application verification failure'],
  'unsupported-constraint': [51, 'unsupported name constraint type'],
  'bad-constraint': [52, 'unsupported or invalid name constraint syntax'],
  'bad-name': [53, 'unsupported or invalid name syntax'],
  'bad-crl-path': [54, 'CRL path validation error'],
  'suite-b-version': [56, 'Suite B: certificate version invalid'],
  'suite-b-algorithm': [57, 'Suite B: invalid public key algorithm'],
  'suite-b-curve': [58, 'Suite B: invalid ECC curve'],
  'suite-b-signature': [59, 'Suite B: invalid signature algorithm'],
  'suite-b-level': [60, 'Suite B: curve not allowed for this LOS'],
  'suite-b-weaker-issuer': [61, 'Suite B: cannot sign P-384 with P-256'],
  'wrong-host': [62, 'hostname mismatch'],
  'wrong-email': [63, 'email address mismatch'],
  'wrong-ip': [64, 'IP address mismatch'],
  'weak-key': [66, 'EE certificate key too weak'],
  'weak-ca-key': [67, 'CA certificate key too weak'],
  'weak-digest': [68, 'CA signature digest algorithm too weak'],
  'proxy-name': [72, 'proxy subject name violation'],
  'no-staple': [73, 'OCSP verification needed'],
  'unknown-signature-algorithm': [76, 'Cannot find certificate signature algorithm'],
  'not-a-ca': [79, 'invalid CA certificate'],
  'path-length-on-non-ca': [80, 'Path length invalid for non-CA cert'],
  'path-length-without-signing': [81, 'Path length given without key usage keyCertSign'],
  'signing-on-non-ca': [82, 'Key usage keyCertSign invalid for non-CA cert'],
  'empty-issuer': [83, 'Issuer name empty'],
  'empty-subject': [84, 'Subject name empty'],
  'no-authority-key-id': [85, 'Missing Authority Key Identifier'],
  'no-subject-key-id': [86, 'Missing Subject Key Identifier'],
  'empty-alt-name': [87, 'Empty Subject Alternative Name extension'],
  'alt-name-not-critical': [88, 'Subject empty and Subject Alt Name extension not critical'],
  'constraints-not-critical': [89, 'Basic Constraints of CA cert not marked critical'],
  'critical-authority-key-id': [90, 'Authority Key Identifier marked critical'],
  'critical-subject-key-id': [91, 'Subject Key Identifier marked critical'],
  'ca-without-key-usage': [92, 'CA cert does not include key usage extension'],
  'extensions-before-v3': [93, 'Using cert extension requires at least X509v3'],
  'explicit-curve': [94, 'Certificate public key has explicit ECC parameters'],
} as const;

export type VerifyReason = keyof typeof REASONS;

/** One thing that is wrong with a path. */
export interface VerifyFailure {
  readonly certificate: Certificate;
  /** The certificate's place in the path: 0 for the leaf. */
  readonly depth: number;
  readonly reason: VerifyReason;
  /** OpenSSL's `X509_V_ERR` number. */
  readonly number: number;
  readonly message: string;
  /** More about the cause where the path does not show it, such as which CRL cannot be used. */
  readonly detail?: string;
}

export type Problem = readonly [reason: VerifyReason, detail?: string];

/** What a check finds. */
export type Fault = readonly [depth: number, ...Problem];

export function failureAt(path: readonly Certificate[], [depth, reason, detail]: Fault): VerifyFailure {
  const [number, message] = REASONS[reason];
  return { certificate: path[depth]!, depth, reason, number, message, ...(detail && { detail }) };
}

export const failureText = ({ message, detail }: VerifyFailure): string =>
  detail ? `${message} (${detail})` : message;

/** The words for one of OpenSSL's numbers, which is all that a TLS session keeps of a verification. */
export function reasonText(number: number): string {
  if (number === 0) return 'ok';
  return Object.values(REASONS).find(([known]) => known === number)?.[1] ?? 'unknown certificate verification error';
}
