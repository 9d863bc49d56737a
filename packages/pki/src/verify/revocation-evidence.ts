// What CRLs and OCSP responses together say of one certificate.

import type { Certificate } from '../x509/certificate.ts';
import { storedCopy } from './anchors.ts';
import { crlListings, crlObjections } from './crl-objections.ts';
import type { StatusQuery } from './crl-reading.ts';
import { crlStatus } from './crl-status.ts';
import { isSaidRevoked, ocspStatus } from './ocsp-status.ts';
import type { Problem } from './reasons.ts';
import type { Status } from './revocation.ts';
import { keyAt, signaturesHold } from './signatures.ts';
import type { Validation } from './validation.ts';

const REVOKED: Problem = ['revoked'];

/** The first of each reason, with the detail of any. */
function merged(...lists: (readonly Problem[])[]): Problem[] {
  const details = new Map<Problem[0], string | undefined>();
  for (const [reason, detail] of lists.flat()) details.set(reason, details.get(reason) ?? detail);
  return [...details];
}

export async function weighStatus(query: StatusQuery, mayFetch: boolean): Promise<Status> {
  const { validation, path, depth } = query;
  const given = await ocspStatus(query, validation.ocspResponses);
  if (given === 'revoked') return { problems: [REVOKED], objections: [REVOKED], isAnswered: true };
  // A peer picks what it staples, so a good response spares no other source.
  const fetched = mayFetch
    ? await ocspStatus(query, await validation.fetchOcsp(path[depth]!, path[depth + 1]!))
    : undefined;
  if (mayFetch && !fetched) await validation.crls.fetchFor(path[depth]!, keyAt(validation, path, depth + 1));
  const listed = fetched === 'revoked' ? [fetched] : await crlStatus(query);
  const objections = merged(await crlObjections(query), listed.includes('revoked') ? [REVOKED] : []);
  const why = objections[0]?.[1];
  const lacks =
    given || fetched ? [] : listed.map((reason): Problem => [reason, reason === 'no-crl' ? why : undefined]);
  return { problems: merged(lacks, objections), objections, isAnswered: given !== undefined };
}

export async function weighRevocation(validation: Validation, certificate: Certificate): Promise<Problem[]> {
  const responses = validation.allOcspResponses;
  for (const issuer of validation.named(certificate.issuer)) {
    const query = { validation, path: [certificate, issuer], depth: 0 };
    if (!(await signaturesHold(validation, query.path))) continue;
    const isRevoked =
      (await ocspStatus(query, responses)) === 'revoked' ||
      (await crlStatus(query)).includes('revoked') ||
      // A peer can leave an untrusted issuer out, or make up another key under which the same signature holds.
      (!storedCopy(validation, issuer) && isSaidRevoked(validation, certificate));
    return merged(await crlListings(query), isRevoked ? [REVOKED] : []);
  }
  const listings = await crlListings({ validation, path: [certificate], depth: 0 });
  return merged(listings, isSaidRevoked(validation, certificate) ? [REVOKED] : []);
}
