import { oids, type OidTable } from '@cipherbay/core/asn1';
import { Config } from '@cipherbay/core/config';
import { stringTags } from '@cipherbay/pki/internal';
import { useSeedFile } from '../../setup/seed-files.ts';
import { neededConfig } from '../../io/config.ts';
import { commonOids, oidsOf } from '../../io/oids.ts';
import { printable } from '../../io/printable.ts';
import type { ReqCall } from './req-flags.ts';

export interface Settings {
  readonly config: Config;
  readonly oids: OidTable;
  readonly stringTags: readonly number[];
  /** A value of the `[req]` section, or of the one that `-section` names. */
  get(name: string): string | undefined;
}

/** To print, check or convert a request takes nothing from a config but the names of OIDs. */
function withoutConfig({ io }: ReqCall): Settings {
  const config = io.findConfig();
  const settings = {
    config: new Config('no config', new Map()),
    stringTags: stringTags(undefined),
    get: () => undefined,
  };
  try {
    return { ...settings, oids: config ? oidsOf(io, config) : oids };
  } catch {
    return { ...settings, oids: commonOids(io) };
  }
}

const NEED_SETTINGS = [
  'config',
  'verbose',
  'new',
  'newkey',
  'precert',
  'x509',
  'x509v1',
  'CA',
  'key',
  'subj',
  'reqexts',
  'addext',
];

export function readSettings(call: ReqCall): Settings {
  const { flags, given, io } = call;
  if (!given.some(({ name }) => NEED_SETTINGS.includes(name))) return withoutConfig(call);
  const config = neededConfig(io, flags.config);
  if (flags.verbose) io.stderr.print(`Using configuration from ${printable(config.name)}\n`);
  if (flags.section !== undefined && !config.sections.has(flags.section))
    io.warn(`warning: ${config.name} has no section [${flags.section}]`);
  const isImplied = flags.config === undefined && !io.findConfig() && config.sections.has('req');
  const get = (name: string): string | undefined =>
    isImplied && name === 'default_keyfile' ? io.defaults.newKeyFile : config.get(flags.section ?? 'req', name);
  useSeedFile(call, get('RANDFILE'));
  return { config, oids: oidsOf(io, config), stringTags: stringTags(get('string_mask')), get };
}
