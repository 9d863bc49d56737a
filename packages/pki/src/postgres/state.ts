import type { CaState, StateEntry } from '../ca/state.ts';
import type { Query } from './connection.ts';
import { pagesOf } from './rows.ts';
import type { Tenant } from './tenant.ts';

const LIVE = 'authority = $1 AND expires > clock_timestamp()';
/** Small, since a text may be a whole CRL. */
const PAGE = 200;

interface Row {
  readonly key: string;
  readonly value: string;
  readonly expires: string;
}

const timestamp = (expires: Date | undefined): string => expires?.toISOString() ?? 'infinity';

/** Adds a text, unless one that has not expired has its key. */
export async function addText(query: Query, { key, value, expires }: StateEntry): Promise<boolean> {
  const added = await query(
    `INSERT INTO cipherbay_state AS s VALUES ($1, $2, $3, $4) ON CONFLICT (authority, key)
     DO UPDATE SET value = excluded.value, expires = excluded.expires WHERE s.expires <= clock_timestamp() RETURNING 1`,
    key,
    value,
    timestamp(expires),
  );
  return added.length > 0;
}

export async function* textsThrough(query: Query): AsyncGenerator<StateEntry> {
  const next = `SELECT key, value, extract(epoch FROM expires)::text AS expires FROM cipherbay_state
    WHERE ${LIVE} AND key > $2 ORDER BY key LIMIT ${PAGE}`;
  for await (const page of pagesOf<Row>((last) => query(next, last?.key ?? ''), PAGE)) {
    for (const { key, value, expires } of page)
      yield { key, value, expires: expires === 'Infinity' ? undefined : new Date(Math.round(1000 * Number(expires))) };
  }
}

export function postgresState(tenant: Tenant): CaState {
  const get = async (key: string): Promise<string | undefined> =>
    (await tenant.read<Row>(`SELECT value FROM cipherbay_state WHERE ${LIVE} AND key = $2`, key))[0]?.value;
  return {
    get,
    async swap(key, expected, value, { expires } = {}) {
      if (expected === undefined && value === undefined) return (await get(key)) === undefined;
      return tenant.change(async (query) => {
        if (expected === undefined) return addText(query, { key, value: value!, expires });
        const matching = `WHERE ${LIVE} AND key = $2 AND value = $3 RETURNING 1`;
        const changed = await (value === undefined
          ? query(`DELETE FROM cipherbay_state ${matching}`, key, expected)
          : query(
              `UPDATE cipherbay_state SET value = $4, expires = $5 ${matching}`,
              key,
              expected,
              value,
              timestamp(expires),
            ));
        return changed.length > 0;
      });
    },
    async purge() {
      await tenant.change((query) => query('DELETE FROM cipherbay_state WHERE authority = $1 AND expires <= now()'));
    },
    async *entries() {
      // In a transaction, because paging needs the order that the query gave.
      yield* await tenant.change(async (query) => {
        const all = [];
        for await (const entry of textsThrough(query)) all.push(entry);
        return all;
      });
    },
  };
}
