// The authority's side, RFC 3161 sections 2.1 to 2.4 and RFC 5816.

import { type Awaitable, CipherbayError, type Registry } from '@cipherbay/core';
import { oids } from '@cipherbay/core/asn1';
import { checkArgument, checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import { signMessage } from '../cms/signed/sign.ts';
import { signingCertificateAttribute } from '../cms/signed/signing-certificate.ts';
import { encodeMessage } from '../cms/write.ts';
import { randomSerialNumber } from '../issuing/defaults.ts';
import { checkIssuerKey, SIGNING_NAMES, type SigningOptions } from '../issuing/sign.ts';
import { digestOf, hasParameters } from '../timestamp-messages/imprint.ts';
import { TimestampRequest } from '../timestamp-messages/request.ts';
import { granting, rejection, type TimestampResponse } from '../timestamp-messages/response.ts';
import { type TimestampAccuracy, TST_INFO, tstInfo } from '../timestamp-messages/token.ts';
import { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { fitsPurpose } from '../x509/purposes.ts';
import { withSources, type WithSources } from '../x509/sources.ts';

export interface TimestampAuthorityOptions extends SigningOptions {
  /** The certificate of `key`. Its only extended key usage must be `timeStamping`, and be critical. */
  readonly certificate: Certificate;
  /** Its issuers, which go with it to a client that wants certificates. */
  readonly certificates?: readonly Certificate[];
  /** The OID of the policy under which stamps are made, unless a request asks for one of `otherPolicies`. */
  readonly policy: string;
  readonly otherPolicies?: readonly string[];
  /** The digests that a request may use: SHA-256, SHA-384 and SHA-512 by default. */
  readonly digests?: readonly string[];
  /** Gives a number that no other stamp has. By default each is random, so nothing needs to be stored. */
  readonly serialNumber?: () => Awaitable<bigint>;
  /** Now by default. */
  readonly time?: Date;
  /** How many digits of a fraction of a second are written, up to 6. None by default, and the clock has 3. */
  readonly precision?: number;
  readonly accuracy?: TimestampAccuracy;
  /** Promises that stamps can be ordered by their times. */
  readonly ordering?: boolean;
  /** Puts the certificate's subject in each stamp. */
  readonly includeName?: boolean;
  /** The digest by which a stamp names its certificate: `sha256` by default, or `sha1` for clients without RFC 5816. */
  readonly certificateDigest?: string;
  /** Names `certificates` in that way too. */
  readonly nameIssuers?: boolean;
}

const AUTHORITY_NAMES: OptionNames<TimestampAuthorityOptions> = {
  ...SIGNING_NAMES,
  certificate: true,
  certificates: 'array',
  policy: 'string',
  otherPolicies: 'array',
  digests: 'array',
  serialNumber: 'function',
  time: 'date',
  precision: 'number',
  accuracy: 'object',
  ordering: 'boolean',
  includeName: 'boolean',
  certificateDigest: 'string',
  nameIssuers: 'boolean',
};

const ACCURACY_LIMITS = { seconds: 2 ** 31, milliseconds: 999, microseconds: 999 } as const;

const invalid = (message: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', message);
const isWhole = (value: number, max: number): boolean => Number.isInteger(value) && value >= 0 && value <= max;

function checkOptions(registry: Registry, options: TimestampAuthorityOptions): void {
  checkOptionNames('time stamp authority', options, AUTHORITY_NAMES);
  const { certificate, key, policy, precision = 0, accuracy = {} } = options;
  if (!(certificate instanceof Certificate)) throw invalid('the option certificate must be a Certificate');
  checkIssuerKey(registry, certificate, key);
  if (!fitsPurpose(certificate, 'timestampsign')) {
    const needs = 'timeStamping as its only extended key usage, marked critical, and no key usage but for signing';
    throw invalid(`${certificate.subject.toString()} cannot sign time stamps: its certificate needs ${needs}`);
  }
  if (typeof policy !== 'string') throw invalid("the option policy must be the OID of the authority's policy");
  if (!isWhole(precision, 6)) throw invalid('the precision is from 0 to 6 digits');
  checkOptionNames('accuracy', accuracy, { seconds: true, milliseconds: true, microseconds: true });
  for (const [unit, max] of Object.entries(ACCURACY_LIMITS)) {
    if (!isWhole(accuracy[unit as keyof TimestampAccuracy] ?? 0, max))
      throw invalid(`the accuracy's ${unit} are from 0 to ${max}`);
  }
}

/** The words are OpenSSL's, since they end up in clients' logs. */
function refusalOf(
  registry: Registry,
  request: TimestampRequest,
  digests: readonly string[],
  policies: readonly string[],
): TimestampResponse | undefined {
  const { version, imprint, policy, extensions } = request;
  const digest = digestOf(registry, imprint);
  if (version !== 1) return rejection('badRequest', 'Bad request version.');
  if (!digest || !digests.includes(digest)) return rejection('badAlg', 'Message digest algorithm is not supported.');
  if (hasParameters(imprint)) return rejection('badAlg', 'Superfluous message digest parameter.');
  if (imprint.hash.length !== registry.catalogue.get('digest', digest).size)
    return rejection('badDataFormat', 'Bad message digest.');
  if (policy !== undefined && !policies.includes(policy))
    return rejection('unacceptedPolicy', 'Requested policy is not supported.');
  // Section 2.4.1: one that is not recognised is refused, even if it is not critical.
  return extensions.size > 0 ? rejection('unacceptedExtension', 'Unsupported extension.') : undefined;
}

/** Section 2.4.2 has no part of an accuracy that is zero, and no zeros at the end of a fraction. */
function timeFields({ time = new Date(), precision = 0, accuracy = {} }: TimestampAuthorityOptions): {
  time: { date: Date; fraction: string };
  accuracy: TimestampAccuracy | undefined;
} {
  const digits = String(time.getUTCMilliseconds()).padStart(3, '0').slice(0, precision).replace(/0+$/, '');
  const parts = Object.entries(accuracy).filter(([, amount]) => amount);
  return {
    time: { date: time, fraction: digits && `.${digits}` },
    accuracy: parts.length > 0 ? Object.fromEntries(parts) : undefined,
  };
}

async function signToken(
  registry: Registry,
  info: Uint8Array,
  time: Date,
  request: TimestampRequest,
  options: TimestampAuthorityOptions,
): Promise<Uint8Array> {
  const { key, certificate, digest, signature, certificates = [], engine, signal, unsafeAllowWeakDigest } = options;
  const chain = [certificate, ...certificates];
  const { name } = registry.catalogue.get('digest', options.certificateDigest ?? 'sha256');
  const message = await signMessage(registry, info, {
    signers: [{ key, certificate, digest, signature }],
    contentType: TST_INFO,
    attributes: [signingCertificateAttribute(registry, options.nameIssuers ? chain : [certificate], name, true)],
    signingTime: time,
    certificates: request.wantsCertificates ? chain : [],
    omitSignerCertificates: true,
    // Clients of PKCS#7's time are still about, and some take the first certificate for the signer's.
    pkcs7: true,
    capabilities: false,
    algorithmProtection: false,
    engine,
    signal,
    unsafeAllowWeakDigest,
  });
  return encodeMessage(registry, message);
}

/**
 * Answers a request in DER, with any key handle. Whatever is wrong with the request gives a response that says so;
 * only wrong options and a key that fails throw. Send `der` as `application/timestamp-reply`.
 *
 * @example
 * const { der } = await answerTimestampRequest(registry, body, { key, certificate, policy: '1.3.6.1.4.1.32473.1' });
 */
export async function answerTimestampRequest(
  registry: Registry,
  query: Uint8Array | TimestampRequest,
  given: WithSources<TimestampAuthorityOptions>,
): Promise<TimestampResponse> {
  checkRegistry('answerTimestampRequest', registry);
  checkArgument(query, 'query', 'bytes', TimestampRequest);
  const options = await withSources<TimestampAuthorityOptions>(registry, given);
  checkOptions(registry, options);
  const { digests = ['sha256', 'sha384', 'sha512'], otherPolicies = [], ordering = false } = options;
  const policies = [options.policy, ...otherPolicies].map((policy) => oids.resolve(policy));
  const names = digests.map((digest) => registry.catalogue.get('digest', digest).name);
  const request = query instanceof TimestampRequest ? query : unlessMalformed(() => new TimestampRequest(query));
  if (!request) return rejection('badDataFormat', 'Bad request format or system error.');
  const refusal = refusalOf(registry, request, names, policies);
  if (refusal) return refusal;

  const serialNumber = await (options.serialNumber ? options.serialNumber() : randomSerialNumber(registry));
  const { imprint, nonce, policy = policies[0]! } = request;
  const { time, accuracy } = timeFields(options);
  const authority = options.includeName
    ? ({ type: 'directoryName', value: options.certificate.subject } as const)
    : undefined;
  const info = tstInfo.write({ version: 1, policy, imprint, serialNumber, time, accuracy, ordering, nonce, authority });
  return granting(await signToken(registry, info, time.date, request, options));
}
