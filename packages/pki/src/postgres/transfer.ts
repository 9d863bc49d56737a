// Moves all that a CA has recorded into a database, or out of it.

import { serialTaken } from '../ca/conflicts.ts';
import type { StateEntry } from '../ca/state.ts';
import { databaseError } from '../ca/storage.ts';
import type { CaEntry } from '../ca/store.ts';
import { hexInteger } from '../text/characters.ts';
import { inTransaction, type PostgresPool, type Query, queryOn } from './connection.ts';
import { addRows, PAGE } from './rows.ts';
import { prepareSchema } from './schema.ts';
import { addText, textsThrough } from './state.ts';
import { entriesThrough } from './store.ts';
import { Tenant } from './tenant.ts';

export interface CaContents {
  readonly uniqueSubject: boolean | undefined;
  readonly counters: { readonly serial?: bigint; readonly crlNumber?: bigint };
  readonly entries: AsyncIterable<CaEntry> | Iterable<CaEntry>;
  readonly state: AsyncIterable<StateEntry> | Iterable<StateEntry>;
}

async function addAll(query: Query, entries: CaContents['entries']): Promise<void> {
  const page: CaEntry[] = [];
  async function flush(): Promise<void> {
    const taken = await addRows(query, page.splice(0));
    if (taken !== undefined) throw serialTaken(taken);
  }
  for await (const entry of entries) if (page.push(entry) === PAGE) await flush();
  await flush();
}

/** Removes what the CA left behind when it moved out, unless that has a certificate or a revocation that is new. */
async function supersede(query: Query, old: string): Promise<void> {
  const [lost] = await query<{ serial: string }>(
    `SELECT old.serial::text FROM cipherbay_certificates old WHERE old.authority = $2 AND NOT EXISTS (
       SELECT FROM cipherbay_certificates c
       WHERE c.authority = $1 AND c.serial = old.serial AND (c.status = 'revoked' OR old.status <> 'revoked')) LIMIT 1`,
    old,
  );
  if (lost)
    throw databaseError(
      `this would lose what the database has on certificate ${hexInteger(BigInt(lost.serial))}; use the folder ` +
        `that the CA was moved to, or delete row ${old} of cipherbay_authorities to give up those records`,
    );
  await query(
    `UPDATE cipherbay_counters c SET next = old.next FROM cipherbay_counters old
     WHERE c.authority = $1 AND old.authority = $2 AND old.name = c.name AND old.next > c.next`,
    old,
  );
  await query('DELETE FROM cipherbay_authorities WHERE id = $2 AND id <> $1', old);
}

/** Returns `false`, and changes nothing, if a CA of that name is at work there. */
export async function moveIn(pool: PostgresPool, name: string, contents: CaContents): Promise<boolean> {
  await prepareSchema(pool, { create: true });
  return inTransaction(pool, async (anyQuery) => {
    const [old] = await anyQuery<{ id: string }>(
      "UPDATE cipherbay_authorities SET name = name || ', left behind' WHERE name = $1 AND NOT active RETURNING id::text",
      name,
    );
    const [added] = await anyQuery<{ id: string }>(
      'INSERT INTO cipherbay_authorities (name, unique_subject) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING id::text',
      name,
      contents.uniqueSubject ?? null,
    );
    if (!added) return false;
    const query: Query = (text, ...values) => anyQuery(text, added.id, ...values);
    for (const [counter, next] of Object.entries(contents.counters))
      if (next !== undefined) await query('INSERT INTO cipherbay_counters VALUES ($1, $2, $3)', counter, String(next));
    await addAll(query, contents.entries);
    if (old) await supersede(query, old.id);
    for await (const text of contents.state) await addText(query, text);
    return true;
  });
}

/** Stops all use of the CA in the database, and gives `keep` its contents. They stay there until it moves in again. */
export async function moveOut(
  pool: PostgresPool,
  name: string,
  keep: (contents: CaContents) => Promise<void>,
): Promise<void> {
  const id = await new Tenant(pool, name).id();
  const query: Query = (text, ...values) => queryOn(pool)(text, id, ...values);
  // This waits for every change that is under way.
  const [row] = await inTransaction(pool, (within) =>
    within('UPDATE cipherbay_authorities SET active = false WHERE id = $1 RETURNING unique_subject::text', id),
  );
  if (!row) throw databaseError(`the CA "${name}" left the database meanwhile`);
  const counters = await query<{ name: string; next: string }>(
    'SELECT name, next::text FROM cipherbay_counters WHERE authority = $1',
  );
  await keep({
    uniqueSubject: row.unique_subject === null ? undefined : row.unique_subject === 'true',
    counters: Object.fromEntries(counters.map((counter) => [counter.name, BigInt(counter.next)])),
    entries: entriesThrough(query, { certificates: true }),
    state: textsThrough(query),
  });
}
