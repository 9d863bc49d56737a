import type { Certificate } from '@cipherbay/pki';
import { identifiersIn, sameIdentifiers, typedIdentifier } from '../protocol/identifiers.ts';
import type { AcmeClient } from './client.ts';

export const hasJustNames = (certificate: Certificate, names: readonly string[]): boolean =>
  sameIdentifiers(identifiersIn(certificate), names.map(typedIdentifier));

/**
 * The moment to renew. RFC 9773 section 4.2 spreads clients over the window at random. The serial number is the dice,
 * so that each look gives the same moment.
 */
export async function renewalTime(client: AcmeClient, certificate: Certificate, signal?: AbortSignal): Promise<number> {
  const { start, end } = await client.renewalWindow(certificate, { signal });
  return Number(start) + ((Number(end) - Number(start)) * Number(certificate.serialNumber & 0xffn)) / 256;
}
