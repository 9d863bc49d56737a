import type { OidTable } from '@cipherbay/core/asn1';
import { type Config, parseConfig } from '@cipherbay/core/config';
import { stringTags } from '@cipherbay/pki/internal';
import { STOCK_EXTENSIONS } from './stock-extensions.ts';
import { useSeedFile } from '../../setup/seed-files.ts';
import { oidsOf } from '../../io/oids.ts';
import { printable } from '../../io/printable.ts';
import type { ReqCall } from './req-flags.ts';

/** Scripts that feed answers to a stock OpenSSL, or name its sections, rely on these questions, defaults and names. */
const BUILT_IN = `
[req]
distinguished_name = req_distinguished_name
attributes = req_attributes
x509_extensions = v3_ca

[req_distinguished_name]
countryName = Country Name (2 letter code)
countryName_default = AU
countryName_min = 2
countryName_max = 2
stateOrProvinceName = State or Province Name (full name)
stateOrProvinceName_default = Some-State
localityName = Locality Name (eg, city)
organizationName = Organization Name (eg, company)
organizationName_default = Internet Widgits Pty Ltd
organizationalUnitName = Organizational Unit Name (eg, section)
commonName = Common Name (e.g. server FQDN or YOUR name)
commonName_max = 64
emailAddress = Email Address
emailAddress_max = 64

[req_attributes]
challengePassword = A challenge password
challengePassword_min = 4
challengePassword_max = 20
unstructuredName = An optional company name
${STOCK_EXTENSIONS}`;

export interface Settings {
  readonly config: Config;
  readonly oids: OidTable;
  readonly stringTags: readonly number[];
  /** A value of the `[req]` section, or of the one that `-section` names. */
  get(name: string): string | undefined;
}

export async function readSettings(call: ReqCall): Promise<Settings> {
  const { flags, io } = call;
  const config = io.findConfig(flags.config) ?? parseConfig(BUILT_IN, { source: 'the built-in config' });
  if (flags.verbose) io.stderr.print(`Using configuration from ${printable(config.name)}\n`);
  if (flags.section !== undefined) config.section(flags.section);
  const get = (name: string): string | undefined => config.get(flags.section ?? 'req', name);
  useSeedFile(call, get('RANDFILE'));
  return { config, oids: oidsOf(io, config), stringTags: stringTags(get('string_mask')), get };
}
