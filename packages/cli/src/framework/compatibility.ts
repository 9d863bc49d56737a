// All that changes when the program is called as `openssl`. The manual's list is made from this table.

import { basename } from 'node:path';

interface Difference<Value> {
  readonly cipherbay: Value;
  readonly openssl: Value;
  /** What holds under the name `openssl`, for the manual. */
  readonly manual: string;
}

const difference = <Value>(cipherbay: Value, openssl: Value, manual: string): Difference<Value> => ({
  cipherbay,
  openssl,
  manual,
});

export const differences = {
  versionLine: difference(
    (version: string) => `cipherbay ${version}`,
    (version: string) => `OpenSSL 3.0.0 (compatible; cipherbay ${version})`,
    '`version` prints `OpenSSL 3.0.0 (compatible; cipherbay VERSION)`.',
  ),
  namesFolders: difference(false, true, '`version -e` and `-m` print `ENGINESDIR` and `MODULESDIR`.'),
  newKeyFile: difference<string | undefined>(
    undefined,
    'privkey.pem',
    'With no config and no `-keyout`, `req` writes a new key to `privkey.pem`.',
  ),
  newKeyCipher: difference(
    'aes-256-cbc',
    'des-ede3-cbc',
    '`req` encrypts a new key with triple DES, unless `-cipher` is given.',
  ),
  emptyMeansNoConfig: difference(
    false,
    true,
    "An empty `OPENSSL_CONF` or `-config` stands for an empty config, so `req -x509` adds none of the stock config's extensions.",
  ),
  failedCheckIsFatal: difference(
    true,
    false,
    '`req -verify`, `crl -verify`, `rsa -check` and `ec -check` report a failure on standard error, go on, and exit with 0.',
  ),
  validSerialStatus: difference(0, 1, '`ca -status` exits with 1 for a valid certificate too.'),
  helpStream: difference<'stdout' | 'stderr'>('stdout', 'stderr', '`help` and `-help` print to standard error.'),
  hasShell: difference(true, false, 'With no arguments it prints the help, even on a terminal.'),
  mailCipher: difference(
    'aes-256-cbc',
    'des-ede3-cbc',
    '`cms -encrypt` and `smime -encrypt` use triple DES unless a cipher is named.',
  ),
  mailAgreementDigest: difference<string | undefined>(
    undefined,
    'sha1',
    '`cms -encrypt` derives keys from ECDH with SHA-1.',
  ),
  mailStatuses: difference(
    false,
    true,
    '`cms` and `smime` exit with 2 if an input cannot be read, 3 if a message cannot be made, and 4 if one does not verify or decrypt. With `-verify_retcode`, 32 plus the number of the error takes the place of 4.',
  ),
  pkcs12MacSalt: difference<number | undefined>(undefined, 8, '`pkcs12 -export` gives the MAC a salt of 8 bytes.'),
  securityLevel: difference<number | undefined>(
    undefined,
    0,
    '`verify`, `cms`, `smime`, `ocsp` and `ts` work at security level 0, which admits small keys, and SHA-1 in certificates, messages and responses. TLS stays at level 2, as in Debian and in OpenSSL 3.2.',
  ),
};

export type Defaults = { readonly [Name in keyof typeof differences]: (typeof differences)[Name]['cipherbay'] };

/** The column of the table for a program that was started by this path. */
export function defaultsFor(program: string, { CIPHERBAY_COMPAT: asked }: NodeJS.ProcessEnv): Defaults {
  const column = asked === 'openssl' || /^openssl(?:\.\w+)?$/.test(basename(program)) ? 'openssl' : 'cipherbay';
  return Object.fromEntries(Object.entries(differences).map(([name, row]) => [name, row[column]])) as Defaults;
}
