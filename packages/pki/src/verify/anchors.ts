// What the trust store says about a certificate.

import { equalBytes } from '@cipherbay/core/bytes';
import type { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { type Purpose, purposes } from '../x509/purposes.ts';
import { looksSelfSigned } from './kinship.ts';
import type { Validation } from './validation.ts';

function covers(uses: readonly string[] | undefined, purpose: Purpose | undefined): boolean | undefined {
  return uses?.some((use) => use === 'anyExtendedKeyUsage' || use === (purpose && purposes[purpose].trust));
}

/** What a trusted certificate's own trust settings say about a purpose, if they say anything. */
export function explicitTrust({ trust }: Certificate, purpose: Purpose | undefined): boolean | undefined {
  return covers(trust?.rejected, purpose) ? false : covers(trust?.trusted, purpose);
}

/**
 * Trust settings bind the name and key, since anyone can make another copy of a certificate by altering an ECDSA
 * signature. A copy with no settings, such as the system's, does not outweigh one that has some.
 */
export function isRejected(validation: Validation, certificate: Certificate): boolean {
  const { purpose } = validation.options;
  const copies = validation.settledCopies(certificate);
  if (copies.some(({ trust }) => covers(trust?.rejected, purpose))) return true;
  const verdicts = copies.map((copy) => explicitTrust(copy, purpose));
  return verdicts.includes(false) && !verdicts.includes(true);
}

/** The store's own copy, which is the one whose trust settings are ours to believe. */
export function storedCopy(validation: Validation, certificate: Certificate): Certificate | undefined {
  const same = validation.trusted(certificate.subject).filter((trusted) => trusted.equals(certificate));
  return same.find((copy) => explicitTrust(copy, validation.options.purpose)) ?? same[0];
}

function namesOwnKey({ extensions }: Certificate): boolean {
  const [own, signer] = [extensions.get('subjectKeyIdentifier'), extensions.get('authorityKeyIdentifier')?.keyId];
  return own !== undefined && signer !== undefined && equalBytes(own, signer);
}

/** A signature that no engine can check, such as an old root's with MD2, is taken to be the certificate's own. */
export async function isSelfSigned(validation: Validation, certificate: Certificate): Promise<boolean> {
  if (!looksSelfSigned(certificate)) return false;
  const { checkAnchorSignature } = validation.options;
  // Under that option the path's own checks report the signature.
  if (checkAnchorSignature || (checkAnchorSignature === false && namesOwnKey(certificate))) return true;
  const key = unlessMalformed(() => certificate.signatureParams && certificate.publicKey(validation.registry));
  return !key || (await validation.isSigned(certificate, key)) !== false;
}

/** Whether a stored certificate ends a path. */
export async function isAnchor(validation: Validation, stored: Certificate): Promise<boolean> {
  const { purpose, partialChain } = validation.options;
  return Boolean(partialChain || explicitTrust(stored, purpose)) || isSelfSigned(validation, stored);
}
