// Which of several credentials the peer would like best, RFC 8446 sections 4.4.2.2 and 4.4.2.3.

import { CipherbayError } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { type Certificate, matchesHost } from '@cipherbay/pki';
import type { Credential } from '../config/credentials.ts';
import { digestOf, signatureSchemes } from '../protocol/signature-schemes.ts';

export interface Wishes {
  /** The name that our certificate should have. A server has none for its client. */
  readonly serverName?: string;
  readonly authorities: readonly Uint8Array[];
  /** The schemes that the peer can check in certificates. */
  readonly certificateSchemes: readonly number[];
}

/** Found once for each certificate. The issuer's key is not at hand, so its curve or type is left open. */
const signedWith = new WeakMap<Certificate, readonly number[]>();

function schemesOf(certificate: Certificate): readonly number[] {
  try {
    const used = certificate.signatureParams;
    return signatureSchemes
      .filter(({ params }) => params.scheme === used.scheme && digestOf(params) === digestOf(used))
      .map(({ id }) => id);
  } catch (error) {
    if (error instanceof CipherbayError) return [];
    throw error;
  }
}

function canBeChecked(certificate: Certificate, { certificateSchemes }: Wishes): boolean {
  if (!signedWith.has(certificate)) signedWith.set(certificate, schemesOf(certificate));
  const checked = signedWith.get(certificate)!.some((id) => certificateSchemes.includes(id));
  // Nobody checks the signature of a root.
  return checked || certificate.issuer.equals(certificate.subject);
}

/** Each wish outweighs all those after it. */
function rankOf({ certificates }: Credential, wishes: Wishes): number {
  const { serverName, authorities } = wishes;
  const met = [
    serverName !== undefined && matchesHost(certificates[0]!, serverName),
    certificates.some(({ issuer }) => authorities.some((name) => equalBytes(name, issuer.der))),
    certificates.every((certificate) => canBeChecked(certificate, wishes)),
  ];
  return met.reduce((rank, isMet) => 2 * rank + Number(isMet), 0);
}

/** Offers `choose` the credentials that meet the wishes best, and then the next best, until it can use one. */
export function chooseAmong<Choice>(
  credentials: readonly Credential[],
  wishes: Wishes,
  choose: (equals: readonly Credential[]) => Choice | undefined,
): Choice | undefined {
  if (credentials.length < 2) return choose(credentials);
  const ranks = credentials.map((credential) => rankOf(credential, wishes));
  for (const rank of [...new Set(ranks)].sort((a, b) => b - a)) {
    const choice = choose(credentials.filter((_, place) => ranks[place] === rank));
    if (choice) return choice;
  }
  return undefined;
}
