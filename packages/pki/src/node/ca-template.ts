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

/** The `openssl.cnf` of a new CA directory. `key` is the path or URI of its key, if that is kept elsewhere. */
export const configTemplate = (key: string | undefined): string => `\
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
default_md = default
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

[v3_ca]
basicConstraints = critical, CA:true
keyUsage = critical, digitalSignature, keyCertSign, cRLSign
subjectKeyIdentifier = hash
authorityKeyIdentifier = keyid

[crl_ext]
authorityKeyIdentifier = keyid
`;
