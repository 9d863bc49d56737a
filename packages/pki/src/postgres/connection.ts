import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';

interface Queryable {
  query(text: string, values?: unknown[]): Promise<{ readonly rows: unknown[] }>;
}

interface PoolClient extends Queryable {
  on(event: 'error', listener: (error: Error) => void): unknown;
  off(event: 'error', listener: (error: Error) => void): unknown;
  release(destroy?: boolean): void;
}

/** As much of a `Pool` of the `pg` package as is used. */
export interface PostgresPool extends Queryable {
  connect(): Promise<PoolClient>;
}

/** Runs one statement. Every value is a parameter, and every column is read as text, whatever parsers the pool has. */
export type Query = <Row = Record<string, string | null>>(text: string, ...values: unknown[]) => Promise<Row[]>;

function failure(cause: unknown): CipherbayError {
  // Node reports a host of several addresses with an AggregateError that has no message.
  const reason = messageOf(cause instanceof AggregateError ? cause.errors[0] : cause);
  return new CipherbayError('ERR_IO', `the CA's database failed: ${reason}`, { cause });
}

const worded = <T>(pending: Promise<T>): Promise<T> =>
  pending.catch((cause: unknown) => {
    throw failure(cause);
  });

export const queryOn =
  (target: Queryable): Query =>
  async <Row>(text: string, ...values: unknown[]) =>
    (await worded(target.query(text, values.length > 0 ? values : undefined))).rows as Row[];

/**
 * Each statement must see what was committed before it. A commit must reach the disk even where the server's default
 * says otherwise, and a client that hangs must not keep its locks.
 */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '60s';
  SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;

/** A lost connection also fails the running query. Without a listener, it would end the process. */
const ignore = (): void => undefined;

export async function inTransaction<T>(pool: PostgresPool, work: (query: Query) => Promise<T>): Promise<T> {
  const client = await worded(pool.connect());
  const query = queryOn(client);
  let isBroken = false;
  client.on('error', ignore);
  try {
    await query(BEGIN);
    const result = await work(query);
    await query('COMMIT');
    return result;
  } catch (error) {
    await client.query('ROLLBACK').catch(() => (isBroken = true));
    throw error;
  } finally {
    if (!isBroken) client.off('error', ignore);
    client.release(isBroken);
  }
}
