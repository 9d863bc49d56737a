import { CipherbayError } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';

/** A key-exchange group, RFC 8446 section 4.2.7. */
export interface NamedGroup {
  readonly id: number;
  readonly name: string;
  readonly aliases: readonly string[];
  readonly kind: 'hybrid' | 'montgomery' | 'weierstrass' | 'ffdhe';
  /** The registry's names for what it is made of. */
  readonly algorithms: readonly string[];
  /** The size that OpenSSL reports. */
  readonly bits: number;
  readonly strengthBits: number;
}

type Sizes = readonly [bits: number, strengthBits: number];

function group(id: number, names: string[], kind: NamedGroup['kind'], algorithms: string[], sizes: Sizes): NamedGroup {
  return { id, name: names[0]!, aliases: names.slice(1), kind, algorithms, bits: sizes[0], strengthBits: sizes[1] };
}

/** Every group that cipherbay has, in the default order of preference. */
export const namedGroups: readonly NamedGroup[] = [
  group(0x11ec, ['X25519MLKEM768'], 'hybrid', ['ml-kem-768', 'x25519'], [768, 192]),
  group(29, ['X25519'], 'montgomery', ['x25519'], [253, 128]),
  group(23, ['P-256', 'prime256v1', 'secp256r1'], 'weierstrass', ['p-256'], [256, 128]),
  group(30, ['X448'], 'montgomery', ['x448'], [448, 224]),
  group(25, ['P-521', 'secp521r1'], 'weierstrass', ['p-521'], [521, 256]),
  group(24, ['P-384', 'secp384r1'], 'weierstrass', ['p-384'], [384, 192]),
  group(256, ['ffdhe2048'], 'ffdhe', ['dh'], [2048, 112]),
  group(257, ['ffdhe3072'], 'ffdhe', ['dh'], [3072, 128]),
  group(258, ['ffdhe4096'], 'ffdhe', ['dh'], [4096, 128]),
  group(259, ['ffdhe6144'], 'ffdhe', ['dh'], [6144, 128]),
  group(260, ['ffdhe8192'], 'ffdhe', ['dh'], [8192, 192]),
];

/** Whether the ECDHE suites of TLS 1.2 can use it. */
export function isCurve({ kind }: NamedGroup): boolean {
  return kind === 'montgomery' || kind === 'weierstrass';
}

export function parseGroup(name: string): NamedGroup {
  const spellings = (known: NamedGroup): string[] => [known.name, ...known.aliases];
  const found = namedGroups.find((known) => spellings(known).some((it) => it.toLowerCase() === name.toLowerCase()));
  if (found) return found;
  const hint = suggest(name, namedGroups.flatMap(spellings));
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown or unsupported TLS group "${name}"${hint}`);
}
