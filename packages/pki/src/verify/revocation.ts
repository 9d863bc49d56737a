// The status of one certificate, from CRLs and OCSP together.

import type { Certificate } from '../x509/certificate.ts';
import { crlListings, crlObjections } from './crl-objections.ts';
import type { StatusQuery } from './crl-reading.ts';
import { crlStatus } from './crl-status.ts';
import { ocspStatus } from './ocsp-status.ts';
import type { Problem } from './reasons.ts';
import { signaturesHold } from './signatures.ts';
import type { Validation } from './validation.ts';

export interface Status {
  /** Why the certificate is not known to be good. */
  readonly problems: readonly Problem[];
  /** Those that fail it even where no status is needed. */
  readonly objections: readonly Problem[];
  /** Whether one of `ocspResponses` gave its status. */
  readonly isAnswered: boolean;
}

const REVOKED: Problem = ['revoked'];

/** The first of each reason, with the detail of any. */
function merged(...lists: (readonly Problem[])[]): Problem[] {
  const details = new Map<Problem[0], string | undefined>();
  for (const [reason, detail] of lists.flat()) details.set(reason, details.get(reason) ?? detail);
  return [...details];
}

/** Of a certificate whose signatures lead to an anchor. With `mayFetch`, the caller's fetchers are asked. */
export async function statusOf(query: StatusQuery, mayFetch: boolean): Promise<Status> {
  const { validation, path, depth } = query;
  const given = await ocspStatus(query, validation.ocspResponses);
  if (given === 'revoked') return { problems: [REVOKED], objections: [REVOKED], isAnswered: true };
  // A peer picks what it staples, so a good response spares no other source.
  const fetched = mayFetch
    ? await ocspStatus(query, await validation.fetchOcsp(path[depth]!, path[depth + 1]!))
    : undefined;
  if (mayFetch && !fetched) await validation.crls.fetchFor(path[depth]!);
  const listed = fetched === 'revoked' ? [fetched] : await crlStatus(query);
  const objections = merged(await crlObjections(query), listed.includes('revoked') ? [REVOKED] : []);
  const why = objections[0]?.[1];
  const lacks =
    given || fetched ? [] : listed.map((reason): Problem => [reason, reason === 'no-crl' ? why : undefined]);
  return { problems: merged(lacks, objections), objections, isAnswered: given !== undefined };
}

/**
 * What is known against a certificate that has no issuer above it in the path. Its issuer may be a stranger or be
 * missing, so nothing here can clear it.
 */
export async function knownRevocation(validation: Validation, certificate: Certificate): Promise<Problem[]> {
  const { all, damage } = validation.crls.about(certificate);
  const responses = validation.allOcspResponses;
  if (all.length + responses.length === 0 && damage === undefined) return [];
  for (const issuer of validation.named(certificate.issuer)) {
    const query = { validation, path: [certificate, issuer], depth: 0 };
    if (!(await signaturesHold(validation, query.path))) continue;
    const isRevoked =
      (await ocspStatus(query, responses)) === 'revoked' || (await crlStatus(query)).includes('revoked');
    return merged(await crlListings(query), isRevoked ? [REVOKED] : []);
  }
  return crlListings({ validation, path: [certificate], depth: 0 });
}
