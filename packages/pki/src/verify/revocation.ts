// The status of one certificate. Most verifications have no CRL or OCSP response, so the code that weighs those is
// loaded only once there is one.

import type { Certificate } from '../x509/certificate.ts';
import type { StatusQuery } from './crl-reading.ts';
import type { Problem } from './reasons.ts';
import type * as Evidence from './revocation-evidence.ts';
import type { Validation } from './validation.ts';

export interface Status {
  /** Why the certificate is not known to be good. */
  readonly problems: readonly Problem[];
  /** Those that fail it even where no status is needed. */
  readonly objections: readonly Problem[];
  /** Whether one of `ocspResponses` gave its status. */
  readonly isAnswered: boolean;
}

let loaded: typeof Evidence | undefined;
const evidence = async (): Promise<typeof Evidence> => (loaded ??= await import('./revocation-evidence.ts'));

function hasEvidence(validation: Validation, certificate: Certificate): boolean {
  const { all, damage } = validation.crls.about(certificate);
  return all.length + validation.allOcspResponses.length > 0 || damage !== undefined;
}

/** Of a certificate whose signatures lead to an anchor. With `mayFetch`, the caller's fetchers are asked. */
export async function statusOf(query: StatusQuery, mayFetch: boolean): Promise<Status> {
  const { validation, path, depth } = query;
  const { fetchCrls, fetchOcsp } = validation.options;
  if (fetchCrls || fetchOcsp || hasEvidence(validation, path[depth]!))
    return (await evidence()).weighStatus(query, mayFetch);
  return { problems: [['no-crl', undefined]], objections: [], isAnswered: false };
}

/**
 * What is known against a certificate that has no issuer above it in the path. Its issuer may be a stranger or be
 * missing, so nothing here can clear it.
 */
export async function knownRevocation(validation: Validation, certificate: Certificate): Promise<Problem[]> {
  return hasEvidence(validation, certificate) ? (await evidence()).weighRevocation(validation, certificate) : [];
}
