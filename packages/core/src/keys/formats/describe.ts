// Keys and parameters as text, laid out as OpenSSL's `-text` lays them out.

import { oids } from '../../asn1/oids/table.ts';
import { toHex } from '../../bytes/hex.ts';
import { bigIntToBytes, bitLength } from '../../bytes/integer.ts';
import { dhGroupName } from '../finite-field/groups.ts';
import type { PrivateKeyData, PssRestrictions, PublicKeyData, RsaPrivateData, RsaPublicData } from '../data.ts';
import { curves } from '../math/curves.ts';
import { digestNamed } from '../../asn1/digest-identifier.ts';
import { CURVE_IDENTITIES, type CurveChoice, generatorOf, seedOf, writePoint } from './ec-parameters.ts';
import type { X942Parameters } from './integers.ts';
import type { KeyParameters } from './parameters.ts';

const BYTES_PER_LINE = 15;

function bytesField(label: string, bytes: Uint8Array | undefined): string[] {
  if (!bytes) return [];
  const lines = [label];
  for (let at = 0; at < bytes.length; at += BYTES_PER_LINE) {
    const more = at + BYTES_PER_LINE < bytes.length;
    lines.push(`    ${toHex(bytes.subarray(at, at + BYTES_PER_LINE), ':')}${more ? ':' : ''}`);
  }
  return lines;
}

function numberField(label: string, value: bigint | undefined): string[] {
  if (value === undefined) return [];
  if (value >= 2n ** 64n) return bytesField(label, bigIntToBytes(value, (bitLength(value) >> 3) + 1));
  return [value === 0n ? `${label} 0` : `${label} ${value} (0x${value.toString(16)})`];
}

function restrictionLines(restrictions: PssRestrictions | undefined): string[] {
  if (!restrictions) return ['No PSS parameter restrictions'];
  const marked = (value: string | number): string => `${value}${value === 'SHA1' || value === 20 ? ' (default)' : ''}`;
  return [
    'PSS parameter restrictions:',
    `  Hash Algorithm: ${marked(digestNamed(restrictions.digest).displayName)}`,
    `  Mask Algorithm: MGF1 with ${marked(digestNamed(restrictions.mgfDigest).displayName)}`,
    `  Minimum Salt Length: ${marked(restrictions.minSaltLength)}`,
    '  Trailer Field: 0x1 (default)',
  ];
}

function rsaLines(key: RsaPublicData | RsaPrivateData): string[] {
  const bits = bitLength(key.n);
  if (!('d' in key))
    return [`Public-Key: (${bits} bit)`, ...numberField('Modulus:', key.n), ...numberField('Exponent:', key.e)];
  const { n, e, d, p, q, dp, dq, qInv, otherPrimes = [] } = key;
  const fields = [
    ...Object.entries({ modulus: n, publicExponent: e, privateExponent: d }),
    ...Object.entries({ prime1: p, prime2: q, exponent1: dp, exponent2: dq, coefficient: qInv }),
    ...otherPrimes.flatMap((other, i) =>
      (['prime', 'exponent', 'coefficient'] as const).map((name) => [`${name}${i + 3}`, other[name]] as const),
    ),
  ];
  const heading = `Private-Key: (${bits} bit, ${2 + otherPrimes.length} primes)`;
  return [heading, ...fields.flatMap(([name, value]) => numberField(`${name}:`, value))];
}

function curveLines(choice: CurveChoice): string[] {
  const { curve, encoding } = choice;
  if (!encoding?.explicit) {
    const nist = curve.startsWith('p-') ? [`NIST CURVE: ${curve.toUpperCase()}`] : [];
    return [`ASN1 OID: ${oids.shortName(CURVE_IDENTITIES[curve].oid)}`, ...nist];
  }
  const { p, a, b, n } = curves[curve];
  const { pointForm = 'uncompressed' } = encoding;
  return [
    'Field Type: prime-field',
    ...numberField('Prime:', p),
    ...numberField('A:   ', (a + p) % p),
    ...numberField('B:   ', b),
    ...bytesField(`Generator (${pointForm}):`, generatorOf(curve, pointForm)),
    ...numberField('Order: ', n),
    ...numberField('Cofactor: ', 1n),
    ...bytesField('Seed:', seedOf(choice)),
  ];
}

function groupLines(type: 'dsa' | 'dh' | 'dhx', parameters: X942Parameters): string[] {
  const { p, q, g, cofactor, validation, privateLength } = parameters;
  const length = privateLength ? [`recommended-private-length: ${privateLength} bits`] : [];
  const name = type === 'dsa' ? undefined : dhGroupName(parameters);
  if (name) return [`GROUP: ${name}`, ...length];
  return [
    ...numberField('P:   ', p),
    ...numberField('Q:   ', type === 'dh' ? undefined : q),
    ...numberField('G:   ', g),
    ...numberField('J:   ', cofactor),
    ...(validation ? [...bytesField('SEED:', validation.seed), `pcounter: ${validation.counter}`] : []),
    ...length,
  ];
}

function keyLines(key: PublicKeyData | PrivateKeyData): string[] {
  const heading = (secret: unknown): string => (secret === undefined ? 'Public-Key:' : 'Private-Key:');
  if ('n' in key) return [...rsaLines(key), ...(key.type === 'rsa-pss' ? restrictionLines(key.restrictions) : [])];
  if ('y' in key) {
    const x = 'x' in key ? key.x : undefined;
    const [prefix, secret, open] = key.type === 'dsa' ? ['', 'priv:', 'pub: '] : ['DH ', 'private-key:', 'public-key:'];
    const first = `${prefix}${heading(x)} (${bitLength(key.parameters.p)} bit)`;
    return [first, ...numberField(secret, x), ...numberField(open, key.y), ...groupLines(key.type, key.parameters)];
  }
  if (key.type === 'ec') {
    const scalar = 'scalar' in key ? key.scalar : undefined;
    const first = `${heading(scalar)} (${curves[key.curve].bits} bit)`;
    return [first, ...bytesField('priv:', scalar), ...bytesField('pub:', writePoint(key)), ...curveLines(key)];
  }
  const secret = 'privateKey' in key ? key.privateKey : 'expanded' in key ? key.expanded : undefined;
  const isKem = key.type.startsWith('ml-kem');
  return [
    `${key.type.toUpperCase()} ${heading(secret)}`,
    ...bytesField('seed:', 'seed' in key ? key.seed : undefined),
    ...bytesField(isKem ? 'dk:' : 'priv:', secret),
    ...bytesField(isKem ? 'ek:' : 'pub:', key.publicKey),
  ];
}

const join = (lines: string[], indent = 0): string => lines.map((line) => `${' '.repeat(indent)}${line}\n`).join('');

/** What `pkey -text` prints. Given private data, the text holds the secret. */
export function keyText(key: PublicKeyData | PrivateKeyData, { indent }: { indent?: number } = {}): string {
  return join(keyLines(key), indent);
}

/** What `ecparam`, `dhparam` and `dsaparam` print for `-text`. */
export function keyParametersText(domain: KeyParameters, { indent }: { indent?: number } = {}): string {
  if (domain.type === 'ec')
    return join([`EC-Parameters: (${curves[domain.curve].bits} bit)`, ...curveLines(domain)], indent);
  const { type, parameters } = domain;
  const heading = `${type === 'dsa' ? 'DSA-' : 'DH '}Parameters: (${bitLength(parameters.p)} bit)`;
  return join([heading, ...groupLines(type, parameters)], indent);
}
