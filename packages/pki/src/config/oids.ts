import { oids, type OidTable } from '@cipherbay/core/asn1';
import type { Config } from '@cipherbay/core/config';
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

/** Each line is an OID, a short name and a long name. */
function fileEntries(contents: string | Uint8Array): Entry[] {
  const lines = (typeof contents === 'string' ? contents : decodeText(contents)).split(/\r\n?|\n/);
  return lines.flatMap((line) => {
    const [, oid, shortName, longName] = /^([\d.]+)\s+(\S+)(.*)$/.exec(line.trim()) ?? [];
    return oid && shortName ? [{ oid, shortName, longName: longName?.trim() || shortName }] : [];
  });
}

/** The built-in names of OIDs, with those of the config's `oid_section` and of the contents of its `oid_file`. */
export function configuredOids(config: Config, { oidFile = '' }: { oidFile?: string | Uint8Array } = {}): OidTable {
  const modules = config.get('default', 'openssl_conf');
  const sections = new Set([modules && config.get(modules, 'oid_section'), config.get('default', 'oid_section')]);
  const added = [...fileEntries(oidFile), ...[...sections].flatMap((section) => sectionEntries(config, section))];
  return added.length > 0 ? oids.with(added) : oids;
}
