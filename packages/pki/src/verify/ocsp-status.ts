// What OCSP responses say about one certificate, RFC 6960 sections 3.2 and 4.2.2.2.

import { CipherbayError } from '@cipherbay/core';
import { mayIdentify } from '../ocsp-messages/cert-id.ts';
import { unknownCritical } from '../ocsp-messages/extensions.ts';
import { type FreshnessOptions, stalenessOf } from '../ocsp-messages/freshness.ts';
import {
  answerFor,
  type BasicOcspResponse,
  basicOf,
  namesCaAsResponder,
  namesResponder,
  type OcspAnswer,
  OcspResponse,
  untrusted,
} from '../ocsp-messages/response.ts';
import type { OcspSignature } from '../ocsp-messages/signature.ts';
import type { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { crlListings } from './crl-objections.ts';
import type { StatusQuery } from './crl-reading.ts';
import { crlStatus } from './crl-status.ts';
import { shareKey } from './kinship.ts';
import { failureAt } from './reasons.ts';
import { roleFaults } from './roles.ts';
import { keyAt, signaturesHold } from './signatures.ts';
import { hasWeakDigest, strengthFaults } from './strength.ts';
import type { GivenResponse, Validation } from './validation.ts';
import { damageOf } from './well-formed.ts';

/** The most certificates that are tried as the signer, so that a response cannot use up the work limit. */
export const MAX_SIGNERS = 4;

/** A response is searched again for each path, so its answers and certificates count towards the work limit. */
const ITEMS_PER_STEP = 50;

export interface AnswerOptions extends Omit<FreshnessOptions, 'time'> {
  /** Responders that are believed about any certificate, with no check of their own certificates. */
  readonly trustedResponders?: readonly Certificate[];
}

interface Standard extends AnswerOptions {
  /** When the responder's certificate must be valid, if not at the time of the verification. */
  readonly time?: Date;
  /** Asks only who signed, and not whether the signature and the signer are still sound. */
  readonly isLenient?: boolean;
}

export function isOcspSigner({ extensions }: Certificate): boolean {
  const maySign = extensions.get('keyUsage')?.some((use) => use === 'digitalSignature' || use === 'nonRepudiation');
  return maySign !== false && extensions.get('extendedKeyUsage')?.includes('OCSPSigning') === true;
}

/** Why the key of the first certificate of `path` cannot be taken to have made the signature. */
export async function signatureProblem(
  validation: Validation,
  signature: OcspSignature,
  path: readonly Certificate[],
  admitsWeak = false,
): Promise<string | undefined> {
  const key = keyAt(validation, path, 0);
  if (!key) return "its signer's key cannot be used";
  if (!admitsWeak && hasWeakDigest(validation, signature)) return 'the digest of its signature is too weak';
  return (await validation.isSigned(signature, key)) ? undefined : 'signature failure';
}

/** Why the issuer cannot be taken to have delegated to this responder. */
async function delegationProblem(
  query: StatusQuery,
  responder: Certificate,
  standard: Standard,
): Promise<string | undefined> {
  const { validation } = query;
  const path = query.path.slice(query.depth).with(0, responder);
  if (!responder.issuer.equals(path[1]!.subject) || !(await signaturesHold(validation, path)))
    return "its signer was not issued by the certificate's CA";
  if (!isOcspSigner(responder)) return 'its signer is not authorised to sign OCSP responses';
  // A revoked responder could otherwise clear itself.
  if (shareKey(validation.registry, responder, query.path[query.depth]!)) return 'its signer vouches for itself';
  if (standard.isLenient) return undefined;
  if (validation.timing(responder.notBefore, responder.notAfter, standard.time))
    return "its signer's certificate is not valid now";
  const faults = [...roleFaults(validation, { certificates: path }, undefined), ...strengthFaults(validation, path)];
  const fault = faults.find(([depth]) => depth === 0);
  if (fault) return `its signer's certificate is refused: ${failureAt(path, fault).message}`;
  if (responder.extensions.find('ocspNoCheck')) return undefined;
  await validation.crls.fetchFor(responder, keyAt(validation, path, 1));
  const own = { ...query, path, depth: 0 };
  if ((await crlStatus(own)).includes('revoked')) return 'its signer is revoked';
  const [reason, detail] = (await crlListings(own)).at(-1) ?? [];
  return reason === 'revoked' ? 'its signer is revoked' : detail;
}

/** Those of the certificates that the response names as its signer. */
function namedSigners(
  { validation, path, depth }: StatusQuery,
  basic: BasicOcspResponse,
  certificates: readonly Certificate[],
): Certificate[] {
  return certificates.filter((signer) => {
    const names = signer === path[depth + 1] ? namesCaAsResponder : namesResponder;
    return !damageOf(signer) && names(validation.registry, basic, signer);
  });
}

async function checkSigner(query: StatusQuery, basic: BasicOcspResponse, options: Standard): Promise<void> {
  const { validation } = query;
  const above = query.path.slice(query.depth + 1);
  const known = [above[0]!, ...(options.trustedResponders ?? [])];
  const held = basic.responder.type === 'name' ? validation.named(basic.responder.value) : [];
  const signers = namedSigners(query, basic, [...known, ...basic.signature.certificates, ...held]);
  let first: string | undefined;
  for (const signer of signers.slice(0, MAX_SIGNERS)) {
    const problem =
      (known.includes(signer) ? undefined : await delegationProblem(query, signer, options)) ??
      (await signatureProblem(
        validation,
        basic.signature,
        signer === above[0] ? above : [signer, ...above],
        options.isLenient,
      ));
    if (!problem) return;
    first ??= problem;
  }
  throw untrusted(first ?? 'signer certificate not found');
}

/** Throws where a response has something that we would have to understand, and do not. */
export function checkUnderstood(
  { options }: Validation,
  basic: BasicOcspResponse,
  answers: readonly OcspAnswer[],
): void {
  if (basic.version !== 1) throw untrusted(`its version is ${basic.version}`);
  const unknown = unknownCritical(basic.extensions, ...answers.map(({ extensions }) => extensions));
  if (unknown && !options.unsafeIgnoreCriticalExtensions)
    throw untrusted(`it has the unknown critical extension ${unknown.oid}`);
}

function answerIn({ validation, path, depth }: StatusQuery, basic: BasicOcspResponse): OcspAnswer {
  validation.spend((basic.answers.length + basic.signature.certificates.length) / ITEMS_PER_STEP);
  const answer = answerFor(validation.registry, basic, { certificate: path[depth]!, issuer: path[depth + 1]! });
  if (!answer) throw untrusted('it has no status for this certificate');
  return answer;
}

/** The response's answer, if it can be relied on. Otherwise the error says why not. */
export async function reliableAnswer(
  query: StatusQuery,
  response: OcspResponse,
  options: AnswerOptions = {},
): Promise<OcspAnswer> {
  const { validation, path, depth } = query;
  const basic = basicOf(response);
  const answer = answerIn(query, basic);
  checkUnderstood(validation, basic, [answer]);
  const time = validation.isHindsight(answer.thisUpdate, path[depth]!) ? answer.thisUpdate : validation.time;
  const staleness = stalenessOf(answer, { ...options, time });
  if (staleness && !validation.options.unsafeIgnoreTime) throw untrusted(staleness);
  await checkSigner(query, basic, { trustedResponders: options.trustedResponders, time });
  return answer;
}

/** Whether the signer's certificate could come only from the intermediates, where a peer may leave it out. */
function lacksSigner(query: StatusQuery, basic: BasicOcspResponse): boolean {
  const { validation, path, depth } = query;
  const trusted = basic.responder.type === 'name' ? validation.trusted(basic.responder.value) : [];
  return namedSigners(query, basic, [path[depth + 1]!, ...basic.signature.certificates, ...trusted]).length === 0;
}

/** RFC 6960 section 4.4.5: as in a CRL, the key may have been lost before the CA was told. */
function revokedSince({ revocation, extensions }: OcspAnswer): number | undefined {
  const invalid = unlessMalformed(() => extensions.get('invalidityDate')?.getTime() ?? Infinity) ?? -Infinity;
  return revocation && Math.min(revocation.date.getTime(), invalid);
}

async function statusIn(query: StatusQuery, response: OcspResponse): Promise<OcspAnswer['status']> {
  const { validation } = query;
  const basic = basicOf(response);
  const answer = answerIn(query, basic);
  const since = revokedSince(answer);
  const counts = since !== undefined && validation.countsRevocation(since);
  if (counts && lacksSigner(query, basic)) return 'revoked';
  // A revocation is for good, unless it is a hold. So the CA's word on it counts however old or weak it is.
  if (counts && answer.revocation!.reason !== 'certificateHold' && since <= validation.time.getTime()) {
    await checkSigner(query, basic, { isLenient: true });
    return 'revoked';
  }
  const { status } = await reliableAnswer(query, response);
  return answer.revocation && !counts ? 'good' : status;
}

/** By verification, since the caller may put other bytes into the same array for the next. */
const alreadyRead = new WeakMap<Validation, Map<Uint8Array, OcspResponse | undefined>>();

/** A peer may have chosen the bytes, so what cannot be read is passed over. */
function readResponse(validation: Validation, given: GivenResponse): OcspResponse | undefined {
  if (given instanceof OcspResponse) return given;
  const read = alreadyRead.get(validation) ?? new Map<Uint8Array, OcspResponse | undefined>();
  if (!read.has(given))
    alreadyRead.set(
      validation,
      read.set(
        given,
        unlessMalformed(() => new OcspResponse(given)),
      ),
    );
  return read.get(given);
}

/** Whether any response says that the certificate is revoked, where no issuer is trusted to check that by. */
export function isSaidRevoked(validation: Validation, certificate: Certificate): boolean {
  return validation.allOcspResponses.some((given) => {
    const answers = readResponse(validation, given)?.basic?.answers ?? [];
    validation.spend(answers.length / ITEMS_PER_STEP);
    return answers.some((answer) => {
      const since = mayIdentify(validation.registry, answer.id, certificate) ? revokedSince(answer) : undefined;
      return since !== undefined && validation.countsRevocation(since) && since <= validation.time.getTime();
    });
  });
}

/** The word of these responses. A peer may have chosen them, so one that is of no use is passed over. */
export async function ocspStatus(
  query: StatusQuery,
  responses: readonly GivenResponse[],
): Promise<'good' | 'revoked' | undefined> {
  let found: 'good' | undefined;
  for (const response of responses.flatMap((given) => readResponse(query.validation, given) ?? [])) {
    try {
      const status = await statusIn(query, response);
      if (status === 'revoked') return status;
      if (status === 'good') found = status;
    } catch (error) {
      if (!(error instanceof CipherbayError) || error.code === 'ERR_ABORTED') throw error;
    }
  }
  return found;
}
