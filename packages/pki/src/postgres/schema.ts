import { CipherbayError } from '@cipherbay/core';
import { inTransaction, type PostgresPool, type Query, queryOn } from './connection.ts';

/** Each takes the schema to the next version. A released one is never changed. */
const MIGRATIONS = [
  `CREATE TABLE cipherbay_authorities (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE,
    active boolean NOT NULL DEFAULT true,
    unique_subject boolean
  );
  CREATE TABLE cipherbay_counters (
    authority integer NOT NULL REFERENCES cipherbay_authorities ON DELETE CASCADE,
    name text NOT NULL,
    next numeric NOT NULL,
    PRIMARY KEY (authority, name)
  );
  CREATE TABLE cipherbay_certificates (
    authority integer NOT NULL REFERENCES cipherbay_authorities ON DELETE CASCADE,
    serial numeric NOT NULL,
    position bigint GENERATED ALWAYS AS IDENTITY,
    status text NOT NULL CHECK (status IN ('valid', 'revoked', 'expired', 'suspended')),
    not_after timestamptz NOT NULL,
    revocation text CHECK ((revocation IS NOT NULL) = (status = 'revoked')),
    compromised boolean NOT NULL,
    file text NOT NULL,
    subject text NOT NULL,
    key_hash bytea,
    certificate bytea,
    PRIMARY KEY (authority, serial)
  );
  CREATE UNIQUE INDEX ON cipherbay_certificates (authority, position);
  CREATE INDEX ON cipherbay_certificates (authority, hashtextextended(subject, 0));
  CREATE INDEX ON cipherbay_certificates (authority, key_hash, compromised);
  CREATE INDEX ON cipherbay_certificates (authority, serial) WHERE status = 'revoked';
  CREATE TABLE cipherbay_state (
    authority integer NOT NULL REFERENCES cipherbay_authorities ON DELETE CASCADE,
    key text NOT NULL,
    value text NOT NULL,
    expires timestamptz NOT NULL,
    PRIMARY KEY (authority, key)
  );
  CREATE INDEX ON cipherbay_state (authority, expires)`,
];

async function versionOf(query: Query): Promise<number> {
  const [table] = await query(
    "SELECT 1 FROM pg_class WHERE relname = 'cipherbay_version' AND pg_table_is_visible(oid)",
  );
  const [row] = table ? await query('SELECT max(version)::text AS version FROM cipherbay_version') : [];
  const version = Number(row?.version ?? 0);
  if (version <= MIGRATIONS.length) return version;
  throw new CipherbayError(
    'ERR_UNSUPPORTED',
    `the CA's database has version ${version} of the schema, and this release knows ${MIGRATIONS.length}; upgrade cipherbay`,
  );
}

/** Brings the schema up to date, and says whether there is one. A current schema needs only the right to read it. */
export async function prepareSchema(pool: PostgresPool, { create }: { readonly create: boolean }): Promise<boolean> {
  const found = await versionOf(queryOn(pool));
  if (found === MIGRATIONS.length || (found === 0 && !create)) return found > 0;
  await inTransaction(pool, async (query) => {
    // Servers that start together take turns.
    await query("SELECT pg_advisory_xact_lock(hashtextextended('cipherbay schema', 0))");
    await query('CREATE TABLE IF NOT EXISTS cipherbay_version (version integer PRIMARY KEY)');
    for (let version = await versionOf(query); version < MIGRATIONS.length; version++) {
      await query(MIGRATIONS[version]!);
      await query('INSERT INTO cipherbay_version VALUES ($1)', version + 1);
    }
  });
  return true;
}
