// Finding one signer's certificate, and checking its chain and its signature.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { failureText } from '../../verify/reasons.ts';
import { keyAt } from '../../verify/signatures.ts';
import { validateCertificate } from '../../verify/verify-certificate.ts';
import type { Certificate } from '../../x509/certificate.ts';
import { unlessMalformed } from '../../x509/damage.ts';
import { singleValue } from '../attributes.ts';
import { describeId, identifies } from '../certificate-id.ts';
import { knownDigests } from './digests.ts';
import { receiptRequestIn } from './receipt-request.ts';
import { checkSigningCertificate } from './signing-certificate.ts';
import type { SignedParts, SignerInfo } from './structure.ts';
import { checkSignature, ContentMismatch, type SignedContent } from './verify-signer.ts';
import type { VerifiedSigner, VerifyMessageOptions } from './verify.ts';

/**
 * A signer can match several certificates, such as renewals, and each is to be tried (RFC 8551 section 2.6).
 * This many are, for all of a message's signers together.
 */
export const MAX_CANDIDATES = 400;

export interface SignerCase {
  readonly signer: SignerInfo;
  readonly carried: SignedParts;
  readonly content: SignedContent;
  readonly budget: { candidates: number };
  /** The time that a stamp proves, as at which the chain is then judged. */
  readonly stampedAt?: Date;
  /** Whether the signer must be fit to make time stamps. */
  readonly isAuthority?: boolean;
}

async function trustedPath(
  registry: Registry,
  certificate: Certificate,
  { carried, stampedAt, isAuthority }: SignerCase,
  options: VerifyMessageOptions,
): Promise<Pick<VerifiedSigner, 'path' | 'policies'>> {
  const { trust = [], certificates = [], intermediates = [] } = options;
  const pool = [
    ...certificates,
    ...intermediates,
    ...(options.ignoreCarried?.includes('issuers') ? [] : carried.certificates),
  ];
  // Even then the issuer is wanted, since a DSA key may take its parameters from it.
  if (options.unsafeSkipChain)
    return { path: [certificate, ...pool.filter(({ subject }) => subject.equals(certificate.issuer))] };
  const chain = {
    ...options,
    trust,
    purpose: options.purpose ?? 'smimesign',
    intermediates: pool,
    time: stampedAt ?? options.time,
  };
  const circumstances = { carriedCrls: carried.crls, isStamped: stampedAt !== undefined, isAuthority };
  const verdict = await validateCertificate(registry, certificate, chain, circumstances);
  if (verdict.trusted) return verdict;
  const { failure } = verdict;
  const message = `the signer ${certificate.subject.toString()} is not trusted: ${failureText(failure)}`;
  throw new CipherbayError('ERR_UNTRUSTED', message, { cause: failure });
}

export async function traceSigner(
  registry: Registry,
  signerCase: SignerCase,
  options: VerifyMessageOptions,
): Promise<VerifiedSigner> {
  const { signer, carried, content, budget } = signerCase;
  const pool = [
    ...(options.certificates ?? []),
    ...(options.ignoreCarried?.includes('signers') ? [] : carried.certificates),
  ];
  const signedAttributes = signer.signedAttributes?.list ?? [];
  const claimedTime = singleValue(signedAttributes, 'signingTime');
  let failure: CipherbayError | undefined;
  for (const certificate of pool.filter((known) => identifies(signer.id, known))) {
    if (budget.candidates-- <= 0)
      throw new CipherbayError('ERR_LIMIT', `the message's signers match over ${MAX_CANDIDATES} certificates`);
    try {
      const { path, policies } = await trustedPath(registry, certificate, signerCase, options);
      // With no signature to check, neither the key nor the digest has to be one that can be used.
      if (!options.unsafeSkipContent || !options.unsafeSkipAttributes) {
        const key = keyAt({ registry }, path, 0) ?? certificate.publicKey(registry);
        await checkSignature(registry, { signer, key, content }, options);
      }
      checkSigningCertificate(registry, signedAttributes, path, options.cades);
      return {
        certificate,
        path: options.unsafeSkipChain ? [certificate] : path,
        policies,
        digest: knownDigests([signer.digest])[0],
        signingTime: claimedTime && unlessMalformed(() => claimedTime.time()),
        signedAttributes,
        receiptRequest: receiptRequestIn(signedAttributes),
      };
    } catch (error) {
      if (!(error instanceof CipherbayError) || error.code === 'ERR_ABORTED') throw error;
      // A candidate that got as far as the content says more than one that did not.
      if (!failure || error instanceof ContentMismatch) failure = error;
    }
  }
  const missing = `the signer's certificate (${describeId(signer.id)}) was not found; supply it beside the message`;
  throw failure ?? new CipherbayError('ERR_UNTRUSTED', missing);
}
