import type { CipherbayError } from '@cipherbay/core';
import { databaseError } from '../ca/storage.ts';
import { inTransaction, type PostgresPool, type Query, queryOn } from './connection.ts';
import { prepareSchema } from './schema.ts';

/** One CA's place in a database that may hold several. `$1` is its id in every statement that runs through it. */
export class Tenant {
  readonly pool: PostgresPool;
  readonly name: string;
  readonly #create: boolean;
  #id: Promise<string> | undefined;

  constructor(pool: PostgresPool, name: string, { create = false } = {}) {
    this.pool = pool;
    this.name = name;
    this.#create = create;
  }

  async #open(): Promise<string> {
    const { pool, name } = this;
    const hasSchema = await prepareSchema(pool, { create: this.#create });
    if (this.#create) await inTransaction(pool, (query) => this.#add(query));
    const find = 'SELECT id::text FROM cipherbay_authorities WHERE name = $1';
    const [row] = hasSchema ? await queryOn(pool)<{ id: string }>(find, name) : [];
    // An empty store in its place would say that nothing is revoked.
    if (!row) throw databaseError(`the database holds no CA named "${name}"; check its URL, or create the CA there`);
    return row.id;
  }

  #add(query: Query): Promise<unknown> {
    return query(
      `WITH added AS (INSERT INTO cipherbay_authorities (name) VALUES ($1) ON CONFLICT DO NOTHING RETURNING id)
       INSERT INTO cipherbay_counters SELECT id, unnest(ARRAY['serial', 'crlNumber']), 1 FROM added`,
      this.name,
    );
  }

  id(): Promise<string> {
    return (this.#id ??= this.#open().catch((error: unknown) => {
      this.#id = undefined;
      throw error;
    }));
  }

  movedAway(): CipherbayError {
    return databaseError(`the CA "${this.name}" was moved out of this database; use the folder that it was moved to`);
  }

  /** Runs a SELECT by itself. A CA that has moved gives no answers, since they may be out of date. */
  async read<Row>(text: string, ...values: unknown[]): Promise<Row[]> {
    const rows = await queryOn(this.pool)<Row & { found: string | null }>(
      `SELECT answer.* FROM cipherbay_authorities ca
       LEFT JOIN (SELECT '' AS found, * FROM (${text}) asked) answer ON true WHERE ca.id = $1 AND ca.active`,
      await this.id(),
      ...values,
    );
    if (rows.length === 0) throw this.movedAway();
    return rows.filter(({ found }) => found !== null);
  }

  /** Runs a transaction, during which the CA cannot be moved. `work` also gets the stored `unique_subject`. */
  async change<T>(work: (query: Query, uniqueSubject: boolean | undefined) => Promise<T>): Promise<T> {
    const id = await this.id();
    return inTransaction(this.pool, async (anyQuery) => {
      const query: Query = (text, ...values) => anyQuery(text, id, ...values);
      const [row] = await query(
        'SELECT unique_subject::text FROM cipherbay_authorities WHERE id = $1 AND active FOR SHARE',
      );
      if (!row) throw this.movedAway();
      return work(query, row.unique_subject === null ? undefined : row.unique_subject === 'true');
    });
  }
}
