import { userInfo } from 'node:os';
import type { PostgresPool } from '@cipherbay/pki/postgres';

const CONNECT_TIMEOUT = 10_000;
/** A server that vanishes without a word would otherwise keep every connection of the pool for good. */
const QUERY_TIMEOUT = 120_000;

async function newPool(connectionString: string): Promise<PostgresPool> {
  const { default: pg } = await import('pg');
  // As in libpq. A service manager need not set USER, which is where pg looks.
  pg.defaults.user ??= userInfo().username;
  const pool = new pg.Pool({
    connectionString,
    allowExitOnIdle: true,
    connectionTimeoutMillis: CONNECT_TIMEOUT,
    query_timeout: QUERY_TIMEOUT,
    keepAlive: true,
  });
  // An idle connection that is lost is replaced by the next query, which reports it if that fails.
  return pool.on('error', () => undefined);
}

const pools = new Map<string, Promise<PostgresPool>>();

/** The pool for a URL. `pg` is loaded by the first query, and takes a password from PGPASSWORD or ~/.pgpass. */
export function connect(url: string): PostgresPool {
  const pool = (): Promise<PostgresPool> => pools.get(url) ?? pools.set(url, newPool(url)).get(url)!;
  return {
    query: async (text, values) => (await pool()).query(text, values),
    connect: async () => (await pool()).connect(),
  };
}
