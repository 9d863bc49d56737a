// An entry as a row of cipherbay_certificates.

import { fromHex, toHex } from '@cipherbay/core/bytes';
import { isCompromised, keyIdentity } from '../ca/conflicts.ts';
import { formatEntry, formatRevocation, type IndexEntry, parseRevocation } from '../ca/index-entry.ts';
import type { CaEntry } from '../ca/store.ts';
import { bytesAsText, encodeText } from '../text/characters.ts';
import { Certificate } from '../x509/certificate.ts';
import type { PublicKeyInfo } from '../x509/public-key-info.ts';
import type { Query } from './connection.ts';

export interface Row {
  readonly serial: string;
  readonly position: string;
  readonly status: IndexEntry['status'];
  readonly not_after: string;
  readonly revocation: string | null;
  readonly file: string;
  readonly subject: string;
  readonly certificate?: string | null;
}

/** The table's own columns are named `c.…`, so that ordering goes by them and not by this text. */
export const COLUMNS = `c.serial::text, c.position::text, c.status, extract(epoch FROM c.not_after)::text AS not_after,
  c.revocation, c.file, c.subject`;
export const CERTIFICATE = "encode(c.certificate, 'hex') AS certificate";

/** An old index may hold bytes that are no text in the database's encoding, so all but printable ASCII is escaped. */
export const escaped = (text: string): string =>
  text.replaceAll(/[^ -$&-~]+/g, (run) => toHex(encodeText(run)).replaceAll(/../g, '%$&'));

const unescaped = (text: string): string =>
  text.replaceAll(/(?:%[\da-f]{2})+/g, (run) => bytesAsText(fromHex(run.replaceAll('%', ''))));

export const keyHex = (key: PublicKeyInfo): string => toHex(keyIdentity(key));

export function entryOf(row: Row): CaEntry {
  return {
    status: row.status,
    notAfter: new Date(1000 * Number(row.not_after)),
    ...(row.revocation !== null && { revocation: parseRevocation(row.revocation) }),
    serialNumber: BigInt(row.serial),
    file: unescaped(row.file),
    subject: unescaped(row.subject),
    ...(row.certificate && { certificate: new Certificate(fromHex(row.certificate)) }),
  };
}

function valuesOf(entry: CaEntry): object {
  const { serialNumber, status, notAfter, revocation, file, subject, certificate } = entry;
  // What an index cannot hold is refused here too, so that the CA can always move to files.
  formatEntry(entry);
  return {
    serial: String(serialNumber),
    status,
    ends: Math.floor(notAfter.getTime() / 1000),
    revocation: revocation && formatRevocation(revocation),
    compromised: isCompromised(entry),
    file: escaped(file),
    subject: escaped(subject),
    key: certificate && keyHex(certificate.publicKeyInfo),
    certificate: certificate && toHex(certificate.der),
  };
}

const REPLACE = `UPDATE SET status = excluded.status, not_after = excluded.not_after, revocation = excluded.revocation,
  compromised = excluded.compromised, file = excluded.file, subject = excluded.subject,
  key_hash = coalesce(c.key_hash, excluded.key_hash), certificate = coalesce(c.certificate, excluded.certificate)`;

/** Writes rows in order, and returns those written. Without `replace`, a serial number that is there is passed over. */
export function writeRows(query: Query, entries: readonly CaEntry[], { replace = false } = {}): Promise<Row[]> {
  return query<Row>(
    `INSERT INTO cipherbay_certificates AS c
       (authority, serial, status, not_after, revocation, compromised, file, subject, key_hash, certificate)
     SELECT $1, serial, status, to_timestamp(ends), revocation, compromised, file, subject,
       sha256(decode(key, 'hex')), decode(certificate, 'hex')
     FROM json_to_recordset($2) AS given(serial numeric, status text, ends bigint, revocation text,
       compromised boolean, file text, subject text, key text, certificate text)
     ON CONFLICT (authority, serial) DO ${replace ? REPLACE : 'NOTHING'} RETURNING ${COLUMNS}`,
    JSON.stringify(entries.map(valuesOf)),
  );
}

/** Adds rows, and returns a serial number that was taken, if one was. */
export async function addRows(query: Query, entries: readonly CaEntry[]): Promise<bigint | undefined> {
  const added = new Set((await writeRows(query, entries)).map(({ serial }) => BigInt(serial)));
  return entries.find(({ serialNumber }) => !added.delete(serialNumber))?.serialNumber;
}

export const PAGE = 2000;

/** Each page of a query that goes on from the last row of the page before. */
export async function* pagesOf<T>(next: (last: T | undefined) => Promise<T[]>, size = PAGE): AsyncGenerator<T[]> {
  for (let page = await next(undefined); page.length > 0; page = await next(page.at(-1))) {
    yield page;
    if (page.length < size) return;
  }
}
