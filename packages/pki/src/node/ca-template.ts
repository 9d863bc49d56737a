import { CipherbayError } from '@cipherbay/core';
import { type CaAddresses, checkedAddresses } from '../ca/addresses.ts';

const POLICY = [
  'DC',
  'C',
  'ST',
  'L',
  'street',
  'postalCode',
  'O',
  'OU',
  'title',
  'GN',
  'SN',
  'CN',
  'serialNumber',
  'UID',
];

const quoted = (text: string): string => `"${text.replaceAll(/["\\]/g, '\\$&')}"`;

function addressLines(addresses: CaAddresses): string {
  const { crl, ocsp, issuer } = checkedAddresses(addresses);
  const access = [ocsp && `OCSP;URI:${ocsp}`, issuer && `caIssuers;URI:${issuer}`].filter(Boolean).join(', ');
  return (
    (crl ? `crlDistributionPoints = ${quoted(`URI:${crl}`)}\n` : '') +
    (access && `authorityInfoAccess = ${quoted(access)}\n`)
  );
}

/** By pattern, since `URL` refuses the form for a Unix socket, which has a user but no host. */
function withoutPassword(url: string): string {
  if (!/^postgres(?:ql)?:\/\/[^\r\n]*$/i.test(url))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a database is named by a URL such as postgres://USER@HOST/NAME');
  return url
    .replace(/^([^/]*\/\/[^:/?]*):[^/?]*@/, '$1@')
    .replaceAll(/(?<=[?&])(?:ssl)?password=[^&]*&?/gi, '')
    .replace(/[?&]$/, '');
}

/** The text of a config in which a CA's section names this database, or none. */
export function withDatabase(config: string, section: string, database?: { url: string; name: string }): string {
  const lines = config.split(/(?<=\n)/);
  const isHeader = (line: string): boolean => /^\s*\[\s*(.*?)\s*]/.exec(line)?.[1] === section;
  let isInside = false;
  const kept = lines.filter((line) => {
    if (/^\s*\[/.test(line)) isInside = isHeader(line);
    return !(isInside && /^\s*database_(?:url|name)\s*=/.test(line));
  });
  if (!database) return kept.join('');
  const settings = `database_url = ${quoted(withoutPassword(database.url))}\ndatabase_name = ${database.name}\n`;
  const header = kept.findIndex(isHeader);
  // The section may stand in an included file, and can be opened again.
  return header < 0 ? `${kept.join('')}\n[${section}]\n${settings}` : kept.toSpliced(header + 1, 0, settings).join('');
}

interface Settings {
  /** The path or URI of the CA's key, if that is kept elsewhere. */
  readonly key?: string;
  readonly addresses?: CaAddresses;
  readonly serialNumbers?: 'random' | 'counter';
}

/** The `openssl.cnf` of a new CA directory. */
export const configTemplate = ({ key, addresses = {}, serialNumbers }: Settings = {}): string => `\
# Paths are relative to this folder: run "cipherbay ca -config openssl.cnf" or "openssl ca -config openssl.cnf" in it.

[ca]
default_ca = CA_default

[CA_default]
dir = .
database = $dir/index.txt
serial = $dir/serial
crlnumber = $dir/crlnumber
new_certs_dir = $dir/newcerts
certificate = $dir/cacert.pem
private_key = ${key === undefined ? '$dir/private/cakey.pem' : quoted(key)}
${serialNumbers === 'random' ? 'rand_serial = yes\n' : ''}default_md = default
default_days = 365
default_crl_days = 30
unique_subject = no
policy = policy_anything
x509_extensions = usr_cert
crl_extensions = crl_ext
copy_extensions = none
name_opt = ca_default
cert_opt = ca_default

[policy_anything]
${[...POLICY, 'emailAddress'].map((type) => `${type} = optional`).join('\n')}

[usr_cert]
basicConstraints = critical, CA:false
subjectKeyIdentifier = hash
authorityKeyIdentifier = keyid
${addressLines(addresses)}
[v3_ca]
basicConstraints = critical, CA:true
keyUsage = critical, digitalSignature, keyCertSign, cRLSign
subjectKeyIdentifier = hash
authorityKeyIdentifier = keyid
${addressLines(addresses)}
[crl_ext]
authorityKeyIdentifier = keyid
`;
