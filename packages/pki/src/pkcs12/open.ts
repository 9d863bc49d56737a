// Finds the password that opens a file, and tells a wrong password from damage.

import { CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { parseAsn1 } from '@cipherbay/core/asn1';
import { checkOptionNames, checkRegistry } from '@cipherbay/core/internal';
import { CostBudget, lendPassword, withPassword, wrongPassword } from '@cipherbay/core/internal/formats';
import type { ReadKeyOptions } from '@cipherbay/core/keys/formats';
import { type Input, readObject } from '@cipherbay/core/pem';
import { notUnderPassword, type Pkcs12Safe, Unpacker } from './bags.ts';
import { type Mac, macMatches, readMac } from './mac.ts';
import { CREATE_NAMES, READ_NAMES } from './option-names.ts';
import { DATA, pfx } from './structure.ts';

export interface ReadPkcs12Options extends ReadKeyOptions {
  /** For a file whose MAC has a password of its own. */
  readonly macPassword?: PasswordSource;
  /** Leaves the keys encrypted, and reads only the rest. */
  readonly skipKeys?: boolean;
  /** Reads a file whose MAC is wrong. Anyone could have changed its contents. */
  readonly unsafeIgnoreMac?: boolean;
}

/** The layout of a PKCS#12 file, decrypted. */
export interface Pkcs12Contents {
  /** `none` where the file has no MAC, so that nothing shows whether it was changed. */
  readonly integrity: 'verified' | 'ignored' | 'none';
  readonly mac?: Pick<Mac, 'digest' | 'iterations' | 'salt' | 'tag'>;
  readonly safes: readonly Pkcs12Safe[];
}

interface Sealed {
  readonly content: Uint8Array;
  readonly mac: Mac | undefined;
  readonly source: string;
  readonly options: ReadPkcs12Options;
}

function macFailure(
  registry: Registry,
  { content, source }: Sealed,
  password: Uint8Array,
  budget: CostBudget,
): CipherbayError {
  const unpacker = new Unpacker(registry, password, budget, false);
  let damage: unknown;
  try {
    unpacker.safes(content);
  } catch (error) {
    if (error instanceof CipherbayError && error.code === 'ERR_MALFORMED') damage = error;
  }
  if (unpacker.opened > 0 || damage) {
    const sign =
      unpacker.opened > 0 ? 'the password decrypts it, but its MAC does not match' : 'its contents are malformed';
    return new CipherbayError('ERR_AUTHENTICATION', `${source} is damaged or was changed: ${sign}`, { cause: damage });
  }
  if (unpacker.failed > 0) return wrongPassword(source);
  return new CipherbayError(
    'ERR_BAD_PASSWORD',
    `the MAC of ${source} does not match: the password is wrong, or the file was changed`,
  );
}

function unpack(
  registry: Registry,
  { content, mac, source, options }: Sealed,
  password: Uint8Array,
  budget: CostBudget,
): Pkcs12Contents {
  const unpacker = new Unpacker(registry, password, budget, options.skipKeys ?? false);
  const safes = unpacker.safes(content);
  const integrity = options.unsafeIgnoreMac ? 'ignored' : mac ? 'verified' : 'none';
  if (unpacker.failed === 0) return { integrity: mac ? integrity : 'none', mac, safes };
  if (integrity === 'verified') {
    throw new CipherbayError(
      'ERR_BAD_PASSWORD',
      `the MAC of ${source} is right, but part of it is encrypted under another password`,
    );
  }
  if (unpacker.opened === 0) throw wrongPassword(source);
  throw new CipherbayError('ERR_MALFORMED', `${source} is damaged: the password decrypts only part of it`);
}

function newBudget({ mac, options }: Sealed): CostBudget {
  const budget = new CostBudget(options);
  if (mac && !options.unsafeIgnoreMac) budget.spend(mac.derivation ?? mac);
  return budget;
}

/** With the empty password, as files that are "not protected" have it. */
function tryEmpty(registry: Registry, file: Sealed): Pkcs12Contents | undefined {
  const { mac, content, options } = file;
  const empty = new Uint8Array(0);
  const budget = newBudget(file);
  if (mac && !options.unsafeIgnoreMac && !macMatches(registry, mac, empty, content, budget)) return undefined;
  try {
    return unpack(registry, file, empty, budget);
  } catch (error) {
    if (error instanceof CipherbayError && error.code === 'ERR_BAD_PASSWORD') return undefined;
    throw error;
  }
}

function readSealed(input: Input, options: ReadPkcs12Options): Sealed {
  const { source = 'the PKCS#12 file' } = options;
  const element = parseAsn1(readObject(input, 'PKCS#12 file', options).der, { ...options, name: source });
  const { version, authSafe, macData } = pfx.read(element);
  if (version !== 3) throw element.error(`version ${version} is not known`);
  if (authSafe.type !== DATA) throw notUnderPassword(authSafe.type);
  const content = parseAsn1(authSafe.value, { ...options, name: source }).octets();
  const mac = macData && readMac(macData);
  return { content, mac, source, options };
}

/** {@link openPkcs12}, for a caller that has the password and must know at once whether the file can be read. */
export function openPkcs12Now(
  registry: Registry,
  input: Input,
  password: string | Uint8Array,
  source: string,
): Pkcs12Contents {
  const file = readSealed(input, { source });
  const budget = newBudget(file);
  return lendPassword(password, source, (bytes) => {
    if (file.mac && !macMatches(registry, file.mac, bytes, file.content, budget))
      throw macFailure(registry, file, bytes, budget);
    return unpack(registry, file, bytes, budget);
  });
}

/** The safes and bags of a PKCS#12 file as they lie in it. Most callers want `readPkcs12`. */
export async function openPkcs12(
  registry: Registry,
  input: Input,
  options: ReadPkcs12Options = {},
): Promise<Pkcs12Contents> {
  checkRegistry('openPkcs12', registry);
  checkOptionNames('PKCS#12', options, READ_NAMES, CREATE_NAMES);
  const file = readSealed(input, options);
  const { mac, content, source } = file;
  const { password, macPassword, unsafeIgnoreMac } = options;

  const mayBeEmpty = macPassword === undefined && (password === undefined || typeof password === 'function');
  const unprotected = mayBeEmpty ? tryEmpty(registry, file) : undefined;
  if (unprotected) return unprotected;

  const budget = newBudget(file);
  const matches = (bytes: Uint8Array): boolean =>
    !mac || !!unsafeIgnoreMac || macMatches(registry, mac, bytes, content, budget);
  if (macPassword !== undefined && !(await withPassword(macPassword, `the MAC of ${source}`, matches))) {
    throw new CipherbayError(
      'ERR_BAD_PASSWORD',
      `the MAC of ${source} does not match: its password is wrong, or the file was changed`,
    );
  }
  return withPassword(password, source, (bytes) => {
    if (macPassword === undefined && !matches(bytes)) throw macFailure(registry, file, bytes, budget);
    return unpack(registry, file, bytes, budget);
  });
}
