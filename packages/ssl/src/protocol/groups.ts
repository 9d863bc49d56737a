import { CipherbayError, type KeyInfo, type Registry } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import { listKeyTypes } from '@cipherbay/core/keys';
import { TLS13 } from './versions.ts';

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
  /** Whether it is only for TLS 1.3, or only for earlier versions. Absent if it serves both. */
  readonly tls13?: boolean;
}

/** The groups of a curve or key type. Brainpool's have other numbers and names in TLS 1.3 (RFC 8734). */
function groupsOf(info: KeyInfo): NamedGroup[] {
  const { group: id, group13 } = info.tls ?? {};
  const agrees = 'purpose' in info ? info.purpose === 'key agreement' : info.schemes.includes('ecdh');
  if (id === undefined || !agrees || !('strength' in info)) return [];
  const { displayName: name, aliases, bits, strength: strengthBits } = info;
  const kind = info.form === 'curve' ? 'weierstrass' : 'montgomery';
  const group: NamedGroup = { id, name, aliases, kind, algorithms: [info.name], bits, strengthBits };
  if (group13 === undefined) return [group];
  const modern = group13 ? [{ ...group, id: group13, name: `${name}tls13`, aliases: [], tls13: true }] : [];
  return [{ ...group, tls13: false }, ...modern];
}

const hybrid: NamedGroup = {
  id: 0x11ec,
  name: 'X25519MLKEM768',
  aliases: [],
  kind: 'hybrid',
  algorithms: ['ml-kem-768', 'x25519'],
  bits: 768,
  strengthBits: 192,
  tls13: true,
};

/** RFC 7919 appendix A. */
const finiteFields = [2048, 3072, 4096, 6144, 8192].map((bits, index): NamedGroup => ({
  id: 256 + index,
  name: `ffdhe${bits}`,
  aliases: [],
  kind: 'ffdhe',
  algorithms: ['dh'],
  bits,
  strengthBits: bits === 2048 ? 112 : bits === 8192 ? 192 : 128,
}));

const curves = listKeyTypes().flatMap(groupsOf);

/** In order of preference. As in OpenSSL, the rest serve only where they are named. */
export const defaultGroups: readonly NamedGroup[] = [
  hybrid,
  ...['X25519', 'P-256', 'X448', 'P-521', 'P-384'].map((wanted) => curves.find(({ name }) => name === wanted)!),
  ...finiteFields,
];

/** Every group that cipherbay has: the default ones in order of preference, and then the rest. */
export const namedGroups: readonly NamedGroup[] = [...new Set([...defaultGroups, ...curves])];

export const groupWorksWith = ({ tls13 }: NamedGroup, version: number): boolean => tls13 !== version < TLS13;

/** Whether the ECDHE suites of TLS 1.2 can use it. */
export function isCurve({ kind, tls13 }: NamedGroup): boolean {
  return (kind === 'montgomery' || kind === 'weierstrass') && !tls13;
}

export function parseGroup(registry: Registry, name: string): NamedGroup {
  const spellings = (known: NamedGroup): string[] => [known.name, ...known.aliases];
  const isNamed = (known: NamedGroup): boolean =>
    spellings(known).some((it) => it.toLowerCase() === name.toLowerCase());
  const found = namedGroups.find(isNamed) ?? listKeyTypes(registry).flatMap(groupsOf).find(isNamed);
  if (found) return found;
  const hint = suggest(name, namedGroups.flatMap(spellings));
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown or unsupported TLS group "${name}"${hint}`);
}
