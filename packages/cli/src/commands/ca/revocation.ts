// What ca and certtool share about the entries of an index.

import type { RevocationReason } from '@cipherbay/pki';
import type { IndexEntry } from '@cipherbay/pki/ca';
import { hexInteger, indexReasons } from '@cipherbay/pki/internal';
import { usageError } from '../../framework/command.ts';

export function parseReason(text: string): RevocationReason {
  const reason = indexReasons.find((known) => known.toLowerCase() === text.toLowerCase());
  if (reason) return reason;
  throw usageError(`unknown revocation reason "${text}"; use one of ${indexReasons.join(', ')}`);
}

/** A serial number as the index and `x509 -serial` write it, or with `0x` or colons. */
export function parseHexSerial(text: string): bigint | undefined {
  const digits = text.replace(/^0x/i, '').replaceAll(':', '');
  return /^[\da-f]+$/i.test(digits) ? BigInt(`0x${digits}`) : undefined;
}

export const entryJson = (entry: IndexEntry): object => ({ ...entry, serialNumber: hexInteger(entry.serialNumber) });
