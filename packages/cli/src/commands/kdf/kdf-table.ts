// How each KDF takes OpenSSL's options; see EVP_KDF(3).
import type { KdfInfo, KdfParameters, Registry } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import {
  kbkdf,
  krb5Kdf,
  tls13Expand,
  tls13Extract,
  x942Kdf,
  pbkdf1,
  pkcs12Kdf,
  singleStepKdf,
  sshKdf,
  tlsPrf,
  x963Kdf,
} from '@cipherbay/core/kdf';
import { usageError } from '../../framework/command.ts';
import type { NamedOptions } from '../../framework/named-options.ts';

interface KdfRow {
  /** In upper case. */
  readonly names: readonly string[];
  derive(registry: Registry, options: NamedOptions, length: number): Uint8Array;
}

const row = (names: string, derive: KdfRow['derive']): KdfRow => ({ names: names.split(' '), derive });

const digestOf = (options: NamedOptions): string => options.text('digest') ?? options.missing('digest');
const needed = (options: NamedOptions, name: string): Uint8Array => options.bytes(name) ?? options.missing(name);
const secretOf = (options: NamedOptions): Uint8Array => options.bytes('key', 'secret') ?? options.missing('key');

function passwordOptions(
  options: NamedOptions,
  length: number,
): { digest: string; salt: Uint8Array; iterations: number; length: number } {
  return {
    digest: digestOf(options),
    salt: needed(options, 'salt'),
    iterations: options.integer('iter') ?? options.missing('iter'),
    length,
  };
}

const HKDF_MODES = ['EXTRACT_AND_EXPAND', 'EXTRACT_ONLY', 'EXPAND_ONLY'];

function hkdfMode(options: NamedOptions): string {
  const typed = options.text('mode')?.toUpperCase() ?? '0';
  const mode = HKDF_MODES.find((name, number) => name === typed || String(number) === typed);
  if (!mode) throw usageError(`the mode is one of ${HKDF_MODES.join(', ')}`);
  return mode;
}

function hkdf(registry: Registry, options: NamedOptions, length: number): Uint8Array {
  const kdf = registry.hkdf(digestOf(options));
  const [key, salt, info] = [
    needed(options, 'key'),
    options.bytes('salt') ?? new Uint8Array(0),
    options.joinedBytes('info'),
  ];
  const mode = hkdfMode(options);
  if (mode === 'EXTRACT_ONLY') return kdf.extract(salt, key);
  return mode === 'EXPAND_ONLY' ? kdf.expand(key, info, length) : kdf.derive(salt, key, info, length);
}

function pbkdf2(registry: Registry, options: NamedOptions, length: number): Uint8Array {
  const [salt, iterations] = [needed(options, 'salt'), options.integer('iter') ?? 2048];
  if (options.boolean('pkcs5') === false && (length < 14 || salt.length < 16 || iterations < 1000)) {
    throw usageError(
      'pkcs5:0 asks for the minimums of SP 800-132: a key of 14 bytes, a salt of 16 and 1000 iterations',
    );
  }
  return registry
    .pbkdf2(options.text('digest') ?? 'sha1')
    .derive(needed(options, 'pass'), salt, iterations, length, { maxIterations: Infinity });
}

function scrypt(registry: Registry, options: NamedOptions, length: number): Uint8Array {
  const [N = 2 ** 20, r = 8, p = 1, maxMemory] = ['n', 'r', 'p', 'maxmem_bytes'].map((name) => options.integer(name));
  return registry
    .scrypt()
    .derive(needed(options, 'pass'), needed(options, 'salt'), { N, r, p }, length, { maxMemory, maxWork: Infinity });
}

function singleStep(registry: Registry, options: NamedOptions, length: number): Uint8Array {
  const [digest, mac] = [options.text('digest'), options.text('mac')];
  const [salt, info] = [options.bytes('salt'), options.joinedBytes('info')];
  return singleStepKdf(registry, secretOf(options), {
    digest,
    mac,
    macLength: options.integer('maclen'),
    salt,
    info,
    length,
  });
}

function keyBased(registry: Registry, options: NamedOptions, length: number): Uint8Array {
  const mac = (options.text('mac') ?? options.missing('mac')).toLowerCase();
  const mode = options.text('mode')?.toLowerCase() ?? 'counter';
  if (mac !== 'hmac' && mac !== 'cmac') throw usageError('the MAC of KBKDF is HMAC or CMAC');
  if (mode !== 'counter' && mode !== 'feedback') throw usageError('the mode of KBKDF is counter or feedback');
  return kbkdf(registry, needed(options, 'key'), {
    ...(mac === 'hmac'
      ? { digest: digestOf(options) }
      : { cipher: options.text('cipher') ?? options.missing('cipher') }),
    mode,
    label: options.bytes('salt'),
    context: options.joinedBytes('info'),
    seed: options.bytes('seed'),
    useSeparator: options.boolean('use-separator'),
    useLength: options.boolean('use-l'),
    length,
  });
}

function tls13(registry: Registry, options: NamedOptions, length: number): Uint8Array {
  const [digest, prefix, label] = [digestOf(options), options.bytes('prefix'), options.bytes('label')];
  const [key, previous, context] = [options.bytes('key'), options.bytes('salt'), options.bytes('data')];
  const mode = hkdfMode(options);
  if (mode === 'EXTRACT_ONLY') return tls13Extract(registry, key, { digest, prefix, label, previous });
  if (mode !== 'EXPAND_ONLY') throw usageError('TLS13-KDF needs mode:EXTRACT_ONLY or mode:EXPAND_ONLY');
  return tls13Expand(registry, key ?? options.missing('key'), { digest, prefix, label: label ?? '', context, length });
}

function x942(registry: Registry, options: NamedOptions, length: number): Uint8Array {
  return x942Kdf(registry, secretOf(options), {
    digest: digestOf(options),
    wrap: options.text('cekalg') ?? options.missing('cekalg'),
    partyUInfo: options.bytes('partyu-info', 'ukm'),
    partyVInfo: options.bytes('partyv-info'),
    suppPubInfo: options.bytes('supp-pubinfo'),
    suppPrivInfo: options.bytes('supp-privinfo'),
    encodedInfo: options.bytes('acvp-info'),
    useKeyBits: options.boolean('use-keybits'),
    length,
  });
}

function kerberos(registry: Registry, options: NamedOptions): Uint8Array {
  const cipher = options.text('cipher') ?? options.missing('cipher');
  return krb5Kdf(registry, needed(options, 'key'), { cipher, constant: needed(options, 'constant') });
}

const kdfTable: readonly KdfRow[] = [
  row('HKDF', hkdf),
  row('PBKDF2 1.2.840.113549.1.5.12', pbkdf2),
  row('SCRYPT ID-SCRYPT 1.3.6.1.4.1.11591.4.11', scrypt),
  row('SSKDF', singleStep),
  row('KBKDF', keyBased),
  row('TLS13-KDF', tls13),
  row('X942KDF-ASN1 X942KDF', x942),
  row('KRB5KDF', kerberos),
  row('PBKDF1', (registry, options, length) =>
    pbkdf1(registry, needed(options, 'pass'), passwordOptions(options, length)),
  ),
  row('PKCS12KDF', (registry, options, length) =>
    pkcs12Kdf(registry, needed(options, 'pass'), {
      ...passwordOptions(options, length),
      id: options.integer('id') ?? 0,
    }),
  ),
  row('TLS1-PRF', (registry, options, length) =>
    tlsPrf(registry, secretOf(options), { digest: digestOf(options), seed: options.joinedBytes('seed'), length }),
  ),
  row('X963KDF X942KDF-CONCAT', (registry, options, length) =>
    x963Kdf(registry, secretOf(options), { digest: digestOf(options), info: options.joinedBytes('info'), length }),
  ),
  row('SSHKDF', (registry, options, length) =>
    sshKdf(registry, needed(options, 'key'), {
      digest: digestOf(options),
      exchangeHash: needed(options, 'xcghash'),
      sessionId: needed(options, 'session_id'),
      type: options.text('type') ?? options.missing('type'),
      length,
    }),
  ),
];

/** OpenSSL's defaults for Argon2, which are its least values, and the options that change nothing in the result. */
function argon2Defaults(options: NamedOptions): KdfParameters {
  for (const name of ['threads', 'early_clean', 'size']) options.integer(name);
  return { memory: 8, lanes: 1 };
}

/** A KDF of the catalogue, whose options are the parameters in its description. */
function describedRow({ name, displayName, aliases, oid, parameters = {} }: KdfInfo): KdfRow {
  const names = [displayName, name, ...aliases, ...(oid ? [oid] : [])].map((each) => each.toUpperCase());
  return row([...new Set(names)].join(' '), (registry, options, length) => {
    const values = { ...(name.startsWith('argon2') && argon2Defaults(options)) };
    for (const [key, { type, aliases: others = [], optional, default: fallback }] of Object.entries(parameters)) {
      const words = [...others, key].map((word) => word.toLowerCase());
      const read = { bytes: 'bytes', integer: 'integer', digest: 'text' } as const;
      values[key] = words.map((word) => options[read[type]](word)).find((value) => value !== undefined) ?? values[key];
      if (values[key] === undefined && !optional && fallback === undefined) options.missing(words[0]!);
    }
    options.finish(displayName);
    return registry.kdf(name).derive(values, length, { maxMemory: Infinity, maxWork: Infinity });
  });
}

/** Every KDF that the command takes, with those that engines bring. */
export function kdfRows({ catalogue }: Registry): KdfRow[] {
  const isListed = ({ name }: KdfInfo): boolean => kdfTable.some(({ names }) => names.includes(name.toUpperCase()));
  const described = catalogue.list('kdf').filter((info) => info.name !== 'des-crypt' && !isListed(info));
  return [...kdfTable, ...described.map(describedRow)];
}

/** Some KDFs and modes have a length of their own, and give that whatever `length` is. */
export function deriveKey(registry: Registry, typed: string, options: NamedOptions, length: number): Uint8Array {
  const rows = kdfRows(registry);
  const row = rows.find(({ names }) => names.includes(typed.toUpperCase()));
  if (!row) {
    const names = rows.map(({ names: [name] }) => name!);
    throw usageError(
      `unknown KDF "${typed}"${suggest(typed.toUpperCase(), names) || `; there are ${names.join(', ')}`}`,
    );
  }
  const key = row.derive(registry, options, length);
  options.finish(row.names[0]!);
  return key;
}
