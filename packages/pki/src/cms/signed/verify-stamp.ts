// Checking a time stamp token, RFC 3161 section 2.4.2 and RFC 5816, alone or on a signature (appendix A).

import { CipherbayError, type Registry } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { messageOf, type OptionNames } from '@cipherbay/core/internal';
import { sameName } from '../../names/general-name.ts';
import { checkStrength, digestOf, hashOf, hasParameters, type Stamped } from '../../timestamp-messages/imprint.ts';
import type { TimestampRequest } from '../../timestamp-messages/request.ts';
import { latestTime, TimestampToken, TST_INFO } from '../../timestamp-messages/token.ts';
import { checkVerifyOptions } from '../../verify/check-options.ts';
import type { PolicyOutcome, VerifyOptions } from '../../verify/options.ts';
import { minimumBits } from '../../verify/validation.ts';
import type { Certificate } from '../../x509/certificate.ts';
import { ATTRIBUTES } from '../identifiers.ts';
import { hashOf as contentHash, knownDigests } from './digests.ts';
import { hasSigningCertificate } from './signing-certificate.ts';
import { readSignedParts } from './structure.ts';
import { MAX_CANDIDATES, type SignerCase, traceSigner } from './trace-signer.ts';
import type { VerifyMessageOptions } from './verify.ts';

/** The options of `verifyCertificate` apply to the authority's chain. `purpose` is `timestampsign` by default. */
export interface AuthorityOptions extends Partial<VerifyOptions> {
  /** More certificates, among which the authority's and its issuers are looked for first. They are not trusted. */
  readonly certificates?: readonly Certificate[];
  /** The OIDs of the authority's policies that will do; any by default. */
  readonly stampPolicies?: readonly string[];
}

export const AUTHORITY_NAMES: OptionNames<AuthorityOptions, VerifyOptions> = {
  certificates: 'array',
  stampPolicies: 'array',
};

export interface VerifiedTimestamp {
  /** The data existed by this time, give or take the token's `accuracy`. */
  readonly time: Date;
  readonly token: TimestampToken;
  /** The authority's. */
  readonly certificate: Certificate;
  /** From the authority up to the anchor. */
  readonly path: readonly Certificate[];
  readonly policies?: PolicyOutcome;
}

/** The most that are tried on one signature. */
const MAX_STAMPS = 8;

const refusal = (problem: string): CipherbayError =>
  new CipherbayError('ERR_BAD_SIGNATURE', `the time stamp ${problem}`);

/** Throws unless the token is about this data or hash. */
export async function checkImprint(
  registry: Registry,
  { imprint }: TimestampToken,
  stamped: Stamped,
  options: AuthorityOptions,
): Promise<void> {
  const digest = digestOf(registry, imprint);
  if (!digest || hasParameters(imprint))
    throw new CipherbayError('ERR_UNSUPPORTED', `the time stamp's digest, ${imprint.algorithm.oid}, is not supported`);
  checkStrength(digest, options.unsafeAllowWeak, 'unsafeAllowWeak');
  if (4 * registry.catalogue.get('digest', digest).size < minimumBits(options))
    throw new CipherbayError('ERR_INSECURE', `time stamps on ${digest} digests are too weak for the security level`);
  if (!equalBytes(await hashOf(registry, digest, stamped), imprint.hash))
    throw refusal('is for other data (message imprint mismatch)');
}

export function checkAnswers(token: TimestampToken, request: TimestampRequest): void {
  const [stamped, asked] = [token.imprint, request.imprint];
  if (stamped.algorithm.oid !== asked.algorithm.oid || !equalBytes(stamped.hash, asked.hash))
    throw refusal('is for other data than the request (message imprint mismatch)');
  if (request.policy !== undefined && token.policy !== request.policy)
    throw refusal(`has the policy ${token.policy}, and not the one that was asked for`);
  if (request.nonce !== undefined && token.nonce !== request.nonce)
    throw refusal('does not repeat the nonce of the request');
}

function checkAuthority(token: TimestampToken, certificate: Certificate, { unsafeIgnoreTime }: AuthorityOptions): void {
  const { subject, extensions, notBefore, notAfter } = certificate;
  const names = [{ type: 'directoryName', value: subject } as const, ...(extensions.get('subjectAltName') ?? [])];
  if (token.authority && !names.some((name) => sameName(name, token.authority!)))
    throw refusal('names another authority than its signer');
  // Each test is written so that an accuracy too great for a date fails it.
  const isWithin = latestTime(token) >= notBefore && token.time.getTime() < notAfter.getTime() + 1000;
  if (!isWithin && !unsafeIgnoreTime) throw refusal("has a time at which its authority's certificate was not valid");
}

/** Checks who signed the token. What it is about is left to the caller. */
export async function checkToken(
  registry: Registry,
  token: TimestampToken,
  options: AuthorityOptions & Pick<VerifyMessageOptions, 'unsafeSkipChain'>,
  budget = { candidates: MAX_CANDIDATES },
): Promise<VerifiedTimestamp> {
  if (token.version !== 1) throw new CipherbayError('ERR_UNSUPPORTED', `the time stamp's version is ${token.version}`);
  const critical = [...token.extensions].find((extension) => extension.critical);
  if (critical && !options.unsafeIgnoreCriticalExtensions)
    throw new CipherbayError('ERR_UNSUPPORTED', `the time stamp has the unknown critical extension ${critical.oid}`);
  if (options.stampPolicies && !options.stampPolicies.includes(token.policy))
    throw new CipherbayError('ERR_UNTRUSTED', `the time stamp's policy, ${token.policy}, is not among stampPolicies`);
  const carried = readSignedParts(token.signed);
  const [signer, other] = carried.signers;
  if (!signer || other) throw refusal('must have exactly one signer');
  if (!hasSigningCertificate(signer.signedAttributes?.list ?? []))
    throw refusal('lacks the signing-certificate attribute');
  const whole = token.signed.content;
  const hashes = new Map(knownDigests([signer.digest]).map((name) => [name, contentHash(registry, name, whole)]));
  const { purpose = 'timestampsign' } = options;
  const { certificate, path, policies } = await traceSigner(
    registry,
    { signer, carried, content: { type: TST_INFO, hashes, whole }, budget, isAuthority: purpose === 'timestampsign' },
    { ...options, purpose },
  );
  checkAuthority(token, certificate, options);
  return { time: token.time, token, certificate, path, policies };
}

/** What concerns any chain, and not the signer's names and uses, or a failure that was waived for the signer. */
const SHARED = [
  'trust',
  'intermediates',
  'certificates',
  'fetchIssuers',
  'time',
  'crls',
  'fetchCrls',
  'ocspResponses',
  'fetchOcsp',
  'revocation',
  'partialChain',
  'checkAnchorSignature',
  'strict',
  'suiteB',
  'allowExplicitCurves',
  'securityLevel',
  'unsafeAllowWeak',
  'maxDepth',
  'maxSteps',
  'signal',
] as const satisfies readonly (keyof AuthorityOptions)[];

/** How the options of a message want the authority judged. Nothing, if they ask for no stamp. */
export function authorityOptionsOf(options: VerifyMessageOptions): AuthorityOptions | undefined {
  const { timestamp = Boolean(options.atTimestamp) } = options;
  if (timestamp === false && options.atTimestamp)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'atTimestamp needs a time stamp, so timestamp cannot be false');
  if (timestamp === false) return undefined;
  const own = timestamp === true ? {} : timestamp;
  checkVerifyOptions(own, AUTHORITY_NAMES);
  const entries = [...SHARED.map((name) => [name, options[name]] as const), ...Object.entries(own)];
  const merged: AuthorityOptions = Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  if (merged.trust) return merged;
  throw new CipherbayError(
    'ERR_INVALID_ARGUMENT',
    'pass trust: the certificates that time stamp authorities must lead to',
  );
}

/** The earliest of a signature's stamps that holds. No signature covers the list, so anyone may have added to it. */
export async function signatureStamp(
  registry: Registry,
  { signer, carried, budget }: SignerCase,
  authority: AuthorityOptions,
): Promise<VerifiedTimestamp> {
  const attributes = signer.unsignedAttributes?.list.filter(({ oid }) => oid === ATTRIBUTES.timestampToken) ?? [];
  const tokens = attributes.flatMap(({ values }) => values);
  if (tokens.length === 0) throw new CipherbayError('ERR_UNTRUSTED', 'the signature has no time stamp');
  if (tokens.length > MAX_STAMPS)
    throw new CipherbayError('ERR_LIMIT', `the signature has more than ${MAX_STAMPS} time stamps`);
  const options = { ...authority, certificates: [...(authority.certificates ?? []), ...carried.certificates] };
  let [earliest, failure]: [VerifiedTimestamp?, CipherbayError?] = [];
  for (const bytes of tokens) {
    try {
      const token = new TimestampToken(bytes);
      await checkImprint(registry, token, { data: signer.signature }, options);
      const stamp = await checkToken(registry, token, options, budget);
      if (!earliest || latestTime(token) < latestTime(earliest.token)) earliest = stamp;
    } catch (error) {
      if (!(error instanceof CipherbayError) || error.code === 'ERR_ABORTED') throw error;
      failure ??= error;
    }
  }
  if (earliest) return earliest;
  const message = `the signature's time stamp does not hold: ${messageOf(failure)}`;
  throw new CipherbayError(failure!.code, message, { cause: failure!.cause ?? failure });
}
