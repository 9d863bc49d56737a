import { oids, type OidTable } from '@cipherbay/core/asn1';
import { Config } from '@cipherbay/core/config';
import { checkArgument, checkOptions } from '@cipherbay/core/internal';
import { decodeText } from '@cipherbay/core/pem';

type Entry = Parameters<OidTable['with']>[0][number];

/** `shortName = 1.2.3`, or `shortName = Long Name, 1.2.3`. */
function sectionEntries(config: Config, section: string | undefined): Entry[] {
  return Array.from(section === undefined ? [] : config.section(section), ([shortName, value]) => {
    const comma = value.lastIndexOf(',');
    return {
      oid: value.slice(comma + 1).trim(),
      shortName,
      longName: value.slice(0, Math.max(comma, 0)).trim() || shortName,
    };
  });
}

function withSections(known: OidTable, config: Config, sections: Iterable<string | undefined>): OidTable {
  const added = [...sections].flatMap((section) => sectionEntries(config, section));
  return added.length > 0 ? known.with(added) : known;
}

function moduleSection(config: Config): string | undefined {
  const modules = config.get('default', 'openssl_conf');
  return modules && config.get(modules, 'oid_section');
}

/** The built-in names of OIDs, with those that `openssl_conf` gives to every command; see config(5). */
export const moduleOids = (config: Config): OidTable => withSections(oids, config, [moduleSection(config)]);

export function withConfigOids(base: OidTable, config: Config, oidFile: Uint8Array | undefined): OidTable {
  const known = oidFile ? base.withFile(decodeText(oidFile)) : base;
  return withSections(known, config, new Set([moduleSection(config), config.get('default', 'oid_section')]));
}

/** The built-in names of OIDs, with those of the config's `oid_section` and of the contents of its `oid_file`. */
export function configuredOids(config: Config, options: { readonly oidFile?: Uint8Array } = {}): OidTable {
  checkArgument(config, 'config', Config);
  checkOptions(options, { oidFile: 'bytes' });
  const { oidFile } = options;
  return withConfigOids(oids, config, oidFile);
}
