import { existsSync } from 'node:fs';
import { oids, type OidTable } from '@cipherbay/core/asn1';
import type { Config } from '@cipherbay/core/config';
import { moduleOids, withConfigOids } from '@cipherbay/pki/internal';
import type { Io } from './io.ts';

/** The names of OIDs, with those that the config of the environment gives to every command. */
export function commonOids(io: Io): OidTable {
  const config = io.findConfig();
  try {
    return config ? moduleOids(config) : oids;
  } catch {
    // The names are a convenience, and one that is needed is refused as unknown.
    return oids;
  }
}

/** The names of OIDs, with those that a command's own config adds. */
export function oidsOf(io: Io, config: Config, known: OidTable = oids): OidTable {
  const file = config.get('default', 'oid_file');
  // Configs made from an old template name `$HOME/.oid`, which few people have.
  const isAbsent = file !== undefined && !existsSync(file);
  if (isAbsent) io.warn(`warning: the oid_file ${file} does not exist`);
  return withConfigOids(known, config, file === undefined || isAbsent ? undefined : io.read(file));
}
