import { CipherbayError } from '@cipherbay/core';
import { checkOptionNames, checkOptions, type OptionNames } from '@cipherbay/core/internal';
import type { CaState } from '../ca/state.ts';
import type { CaStore } from '../ca/store.ts';
import type { PostgresPool } from './connection.ts';
import { postgresState } from './state.ts';
import { PostgresRecords } from './store.ts';
import { Tenant } from './tenant.ts';

export type { PostgresPool } from './connection.ts';

export interface PostgresStoreOptions {
  /** Tells apart the CAs of one database; `default` by default. */
  readonly name?: string;
  /** Makes the tables and an empty CA where they are missing. Without it, a missing CA is `ERR_CA_DATABASE`. */
  readonly create?: boolean;
}

const STORE_NAMES: OptionNames<PostgresStoreOptions> = { name: 'string', create: 'boolean' };

/**
 * A CA's records, and the state that its servers share, in PostgreSQL 12 or later. The first use brings the schema up
 * to date. The pool stays the caller's, to watch for errors and to end.
 *
 * @example
 * const storage = postgresStore(new pg.Pool({ connectionString }), { name: 'issuing', create: true });
 * const ca = new CertificateAuthority(registry, { storage, certificate, key, serialNumbers: 'random' });
 */
export function postgresStore(
  pool: PostgresPool,
  options: PostgresStoreOptions = {},
): CaStore & { readonly state: CaState } {
  checkOptions(options);
  const given = pool as Partial<PostgresPool> | undefined;
  // A Client has `connect` too, but it means something else there.
  if (typeof given?.connect !== 'function' || typeof given.query !== 'function' || 'connectionParameters' in given)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'pool must be a Pool of the pg package');
  checkOptionNames('PostgreSQL store', options, STORE_NAMES);
  const tenant = new Tenant(pool, options.name ?? 'default', options);
  return Object.assign(new PostgresRecords(tenant), { state: postgresState(tenant) });
}
