import { throwIfAborted } from '@cipherbay/core/internal';
import { keyCompromised, serialTaken, subjectTaken } from '../ca/conflicts.ts';
import type { IndexEntry } from '../ca/index-entry.ts';
import { databaseError } from '../ca/storage.ts';
import type { CaEntry, CaStore, EntryQuery, RecordOptions } from '../ca/store.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Query } from './connection.ts';
import { addRows, CERTIFICATE, COLUMNS, entryOf, escaped, keyHex, PAGE, pagesOf, type Row, writeRows } from './rows.ts';
import type { Tenant } from './tenant.ts';

const OURS = 'FROM cipherbay_certificates c WHERE c.authority = $1';
/** The index holds a hash, since a subject may be longer than an index's row. */
const hasSubject = (parameter: string): string =>
  `hashtextextended(c.subject, 0) = hashtextextended(${parameter}, 0) AND c.subject = ${parameter}`;
const hasKey = (parameter: string): string => `c.key_hash = sha256(decode(${parameter}, 'hex'))`;

/** Holds names until the commit, for what a row's own lock cannot cover. One order for all rules out a deadlock. */
function lock(query: Query, names: readonly string[], { shared = false } = {}): Promise<unknown> {
  const take = shared ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock';
  return query(`SELECT ${take}($1, hashtext(name)) FROM unnest($2::text[]) AS name`, names.toSorted());
}

async function takeNumber(query: Query, counter: 'serial' | 'crlNumber', first?: bigint): Promise<bigint> {
  if (first !== undefined)
    await query('INSERT INTO cipherbay_counters VALUES ($1, $2, $3) ON CONFLICT DO NOTHING', counter, String(first));
  const [row] = await query<{ taken: string }>(
    'UPDATE cipherbay_counters SET next = next + 1 WHERE authority = $1 AND name = $2 RETURNING (next - 1)::text AS taken',
    counter,
  );
  if (!row) throw databaseError(`the CA has no "${counter}" in the table cipherbay_counters`);
  return BigInt(row.taken);
}

async function checkSubjects(query: Query, entries: readonly CaEntry[]): Promise<void> {
  await lock(
    query,
    entries.map(({ subject }) => escaped(subject)),
  );
  const seen = new Map<string, bigint>();
  for (const { subject, serialNumber } of entries) {
    const find = `SELECT c.serial::text ${OURS} AND ${hasSubject('$2')} AND c.status = 'valid' LIMIT 1`;
    const holder = seen.get(subject) ?? (await query<Row>(find, escaped(subject)))[0]?.serial;
    if (holder !== undefined) throw subjectTaken(subject, BigInt(holder), 'the table cipherbay_authorities');
    seen.set(subject, serialNumber);
  }
}

const keysOf = (entries: readonly CaEntry[]): string[] =>
  entries.flatMap(({ certificate }) => (certificate ? [keyHex(certificate.publicKeyInfo)] : []));

/** A revocation waits for this transaction, so whoever then lists the key's certificates misses none. */
async function checkKeys(query: Query, entries: readonly CaEntry[]): Promise<void> {
  const keys = keysOf(entries);
  await lock(query, keys, { shared: true });
  for (const key of new Set(keys)) {
    const [revoked] = await query<Row>(`SELECT c.serial::text ${OURS} AND ${hasKey('$2')} AND c.compromised`, key);
    if (revoked) throw keyCompromised(BigInt(revoked.serial));
  }
}

/** Records in PostgreSQL. No transaction is open while a key signs, so a failed signature skips a number. */
export class PostgresRecords implements CaStore {
  readonly #tenant: Tenant;

  constructor(tenant: Tenant) {
    this.#tenant = tenant;
  }

  async insert(make: Parameters<CaStore['insert']>[0], options: RecordOptions = {}): Promise<readonly CaEntry[]> {
    const entries = await make(() =>
      this.#tenant.change((query) => takeNumber(query, 'serial', options.firstSerial?.())),
    );
    throwIfAborted(options.signal);
    await this.#tenant.change(async (query, uniqueSubject = options.uniqueSubject) => {
      if (uniqueSubject) await checkSubjects(query, entries);
      if (options.refuseCompromisedKeys) await checkKeys(query, entries);
      const taken = await addRows(query, entries);
      if (taken !== undefined) throw serialTaken(taken);
    });
    return entries;
  }

  async update(
    serialNumber: bigint,
    change: Parameters<CaStore['update']>[1],
    { signal }: RecordOptions = {},
  ): Promise<IndexEntry> {
    throwIfAborted(signal);
    return this.#tenant.change(async (query) => {
      const find = `SELECT ${COLUMNS}, ${CERTIFICATE} ${OURS} AND c.serial = $2 FOR UPDATE`;
      // Twice, if another caller adds the entry first.
      for (;;) {
        const [row] = await query<Row>(find, String(serialNumber));
        const entry = change(row && entryOf({ ...row, certificate: null }));
        await lock(query, keysOf(row?.certificate ? [entryOf(row)] : [entry]));
        const [written] = await writeRows(query, [entry], { replace: row !== undefined });
        if (written) return entryOf(written);
      }
    });
  }

  async expire(time: Date, { signal }: RecordOptions = {}): Promise<IndexEntry[]> {
    throwIfAborted(signal);
    const rows = await this.#tenant.change((query) =>
      query<Row>(
        `UPDATE cipherbay_certificates c SET status = 'expired'
         WHERE authority = $1 AND status = 'valid' AND not_after < to_timestamp($2) RETURNING ${COLUMNS}`,
        time.getTime() / 1000,
      ),
    );
    return inOrder(rows).map(entryOf);
  }

  async #row(serialNumber: bigint, columns: string): Promise<CaEntry | undefined> {
    const [row] = await this.#tenant.read<Row>(`SELECT ${columns} ${OURS} AND c.serial = $2`, String(serialNumber));
    return row && entryOf(row);
  }

  find(serialNumber: bigint): Promise<IndexEntry | undefined> {
    return this.#row(serialNumber, COLUMNS);
  }

  async certificate(serialNumber: bigint): Promise<Certificate | undefined> {
    return (await this.#row(serialNumber, `${COLUMNS}, ${CERTIFICATE}`))?.certificate;
  }

  entries(query?: EntryQuery): AsyncIterable<CaEntry> {
    return entriesThrough((text, ...values) => this.#tenant.read(text, ...values), query);
  }

  async countRevoked(): Promise<number> {
    const [row] = await this.#tenant.read<{ count: string }>(`SELECT count(*)::text ${OURS} AND c.status = 'revoked'`);
    return Number(row!.count);
  }

  uniqueSubject(): Promise<boolean | undefined> {
    return this.#tenant.change(async (_, stored) => stored);
  }

  async readRevoked<T>(
    read: (pages: AsyncIterable<readonly IndexEntry[]>, crlNumber: bigint | undefined) => Promise<T>,
    { numbered, signal }: Parameters<CaStore['readRevoked']>[1],
  ): Promise<T> {
    throwIfAborted(signal);
    async function* revoked(query: Query): AsyncGenerator<IndexEntry[]> {
      const next = `SELECT ${COLUMNS} ${OURS} AND c.status = 'revoked' AND ($2::numeric IS NULL OR c.serial > $2)
        ORDER BY c.serial LIMIT ${PAGE}`;
      for await (const page of pagesOf<Row>((last) => query(next, last?.serial ?? null))) {
        throwIfAborted(signal);
        yield page.map(entryOf);
      }
    }
    // The lock on the counter's row is what makes callers take turns. Issuing and revoking do not need that row.
    return this.#tenant.change(async (query) =>
      read(revoked(query), numbered ? await takeNumber(query, 'crlNumber') : undefined),
    );
  }
}

const inOrder = (rows: Row[]): Row[] => rows.sort((a, b) => Number(a.position) - Number(b.position));

export async function* entriesThrough(query: Query, asked: EntryQuery = {}): AsyncGenerator<CaEntry> {
  const { status, subject, publicKey, endsBefore, certificates } = asked;
  const next = `SELECT ${COLUMNS}${certificates ? `, ${CERTIFICATE}` : ''} ${OURS} AND c.position > $2
    AND ($3::text IS NULL OR c.status = $3) AND ($4::text IS NULL OR ${hasSubject('$4')})
    AND ($5::text IS NULL OR ${hasKey('$5')}) AND ($6::float8 IS NULL OR c.not_after < to_timestamp($6))
    ORDER BY c.position LIMIT ${PAGE}`;
  const filters = [
    status,
    subject && escaped(subject),
    publicKey && keyHex(publicKey),
    endsBefore && endsBefore.getTime() / 1000,
  ].map((value) => value ?? null);
  for await (const page of pagesOf<Row>(async (last) => inOrder(await query(next, last?.position ?? 0, ...filters))))
    for (const row of page) yield entryOf(row);
}
