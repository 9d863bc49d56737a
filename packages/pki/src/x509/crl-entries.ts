import { type Asn1Element, der, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { type Extensions, readExtensions } from '../extensions/extensions.ts';
import type { GeneralName } from '../names/general-name.ts';
import type { Name } from '../names/name.ts';
import { type CrlIndex, hashSerial, indexEntries } from './crl-index.ts';

/** One revoked certificate. The reason is `extensions.get('reasonCode')`. */
export interface CrlEntry {
  readonly serialNumber: bigint;
  readonly revocationDate: Date;
  readonly extensions: Extensions;
}

/** The fields of an entry, with the first two not decoded. */
export function entryFields(entry: Asn1Element): { serial: Asn1Element; date: Asn1Element; extensions: Extensions } {
  return entry.sequence((fields) => ({
    serial: fields.next('userCertificate', Tag.INTEGER),
    date: fields.next('revocationDate'),
    extensions: readExtensions(fields.optional('crlEntryExtensions')),
  }));
}

const parseEntry = (bytes: Uint8Array): Asn1Element => parseAsn1(bytes, { name: 'CRL entry' });

/** The entries of a CRL, indexed by serial number. Each is decoded only while it is looked at. */
export class CrlEntries implements Iterable<CrlEntry> {
  /** The OIDs of the extensions that are critical in any entry. RFC 5280 section 5.3 makes one spoil the whole CRL. */
  readonly criticalExtensions: ReadonlySet<string>;
  readonly #bytes: Uint8Array;
  readonly #crlIssuer: Name;
  readonly #index: CrlIndex;
  /** The positions of the entries that have a certificateIssuer, in order. */
  readonly #issuerChanges: number[] = [];

  constructor(bytes: Uint8Array, list: Asn1Element | undefined, crlIssuer: Name) {
    const critical = new Set<string>();
    this.criticalExtensions = critical;
    this.#bytes = bytes;
    this.#crlIssuer = crlIssuer;
    this.#index = indexEntries(bytes, list, (entry, position) => {
      const { serial, extensions } = entryFields(parseEntry(entry));
      for (const extension of extensions) if (extension.critical) critical.add(extension.oid);
      if (extensions.get('certificateIssuer')) this.#issuerChanges.push(position);
      return serial.content;
    });
  }

  get size(): number {
    return this.#index.serialHashes.length;
  }

  *[Symbol.iterator](): Iterator<CrlEntry> {
    for (let position = 0; position < this.size; position++) yield this.#at(position);
  }

  /** The entry for the certificate with this serial number and issuer, which by default is the CRL's own. */
  find(serialNumber: bigint, issuer: Name = this.#crlIssuer): CrlEntry | undefined {
    const { serialHashes } = this.#index;
    const hash = hashSerial(parseAsn1(der.integer(serialNumber)).content);
    // RFC 5280 section 5.3.3: a certificateIssuer holds for the entries that follow, up to the next one.
    const starts = [0, ...this.#issuerChanges];
    for (const [run, start] of starts.entries()) {
      const hashes = serialHashes.subarray(start, starts[run + 1]);
      let found = hashes.indexOf(hash);
      if (found < 0 || !(run === 0 ? this.#crlIssuer.equals(issuer) : this.#namesIssuer(start, issuer))) continue;
      for (; found >= 0; found = hashes.indexOf(hash, found + 1)) {
        const entry = this.#at(start + found);
        if (entry.serialNumber === serialNumber) return entry;
      }
    }
    return undefined;
  }

  #namesIssuer(position: number, issuer: Name): boolean {
    const isIssuer = ({ type, value }: GeneralName): boolean => type === 'directoryName' && value.equals(issuer);
    return this.#at(position).extensions.get('certificateIssuer')!.some(isIssuer);
  }

  #at(position: number): CrlEntry {
    const { offsets } = this.#index;
    const entry = parseEntry(this.#bytes.subarray(offsets[position], offsets[position + 1]));
    const { serial, date, extensions } = entryFields(entry);
    return { serialNumber: serial.integer(), revocationDate: date.time(), extensions };
  }
}
