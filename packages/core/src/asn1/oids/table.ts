import { CipherbayError } from '../../errors.ts';
import { suggest } from '../../suggest.ts';
import { isOid } from '../object-identifier.ts';

export interface OidEntry {
  readonly oid: string;
  /** Such as `CN`. */
  readonly shortName: string;
  /** Such as `commonName`. */
  readonly longName: string;
}

/** A row is an OID, its short name and, where that differs, its long name. */
function parseRow(row: string): OidEntry {
  const [oid = '', shortName = oid, ...words] = row.split(/\s+/);
  return { oid, shortName, longName: words.join(' ') || shortName };
}

export const parseRows = (text: string): OidEntry[] => text.trim().split('\n').map(parseRow);

/** Names for object identifiers. A table never changes: {@link with} makes a larger one. */
export class OidTable {
  readonly #load: () => readonly OidEntry[];
  #index: Map<string, OidEntry> | undefined;

  constructor(load: () => readonly OidEntry[]) {
    this.#load = load;
  }

  /**
   * A table with more names, which win over those already here.
   *
   * @example
   * const mine = oids.with([{ oid: '1.3.6.1.4.1.32473.1', shortName: 'badge', longName: 'Badge Number' }]);
   */
  with(added: readonly { oid: string; shortName: string; longName?: string }[]): OidTable {
    const entries = added.map(({ oid, shortName, longName = shortName }) => {
      if (!isOid(oid)) throw new CipherbayError('ERR_INVALID_ARGUMENT', `"${oid}" is not a valid object identifier`);
      return { oid, shortName, longName };
    });
    return new OidTable(() => [...this.list(), ...entries]);
  }

  /** {@link with}, from the text of an OpenSSL `oid_file`: on each line an OID, a short name and a long name. */
  withFile(text: string): OidTable {
    const rows = text.split(/[\r\n]+/).map((line) => line.trim());
    return this.with(rows.filter((row) => /^\w/.test(row)).map(parseRow));
  }

  list(): readonly OidEntry[] {
    return this.#load();
  }

  /** Looks up a dotted OID, a short name or a long name. Letter case counts: `UID` and `uid` are different. */
  find(nameOrOid: string): OidEntry | undefined {
    if (!this.#index) {
      this.#index = new Map();
      for (const entry of this.list())
        this.#index.set(entry.longName, entry).set(entry.shortName, entry).set(entry.oid, entry);
    }
    return this.#index.get(nameOrOid);
  }

  /** The short name, or else the OID itself. */
  shortName(oid: string): string {
    return this.find(oid)?.shortName ?? oid;
  }

  /** The long name, or else the OID itself. */
  longName(oid: string): string {
    return this.find(oid)?.longName ?? oid;
  }

  /** The dotted OID, as it would be read, for a name or a dotted OID. Throws `ERR_INVALID_ARGUMENT` for anything else. */
  resolve(nameOrOid: string): string {
    const oid = isOid(nameOrOid) ? nameOrOid.replaceAll(/\.0+(?=\d)/g, '.') : this.find(nameOrOid)?.oid;
    if (oid !== undefined) return oid;
    const names = this.list().flatMap((entry) => [entry.shortName, entry.longName]);
    throw new CipherbayError(
      'ERR_INVALID_ARGUMENT',
      `unknown object identifier "${nameOrOid}"${suggest(nameOrOid, names)}`,
    );
  }
}
