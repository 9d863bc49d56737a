// Keys and parameters as text, laid out as OpenSSL's `-text` lays them out.

import { checkArgument, checkOptions } from '../../arguments.ts';
import { oids } from '../../asn1/oids/built-in.ts';
import type { Asn1Element } from '../../asn1/element.ts';
import { parseAsn1 } from '../../asn1/reader.ts';
import { Tag } from '../../asn1/tags.ts';
import { toHex } from '../../bytes/hex.ts';
import { bigIntToBytes, bitLength, bytesToBigInt } from '../../bytes/integer.ts';
import type { SeededParameters } from '../finite-field/dsa-parameters.ts';
import { dhGroupName } from '../finite-field/groups.ts';
import type { PrivateKeyData, PssRestrictions, PublicKeyData, RsaPrivateData, RsaPublicData } from '../data.ts';
import { describeBytes, describeKey, hasForm } from '../description.ts';
import { bitsOf } from '../public-values.ts';
import { keyLimits } from '../validation.ts';
import { digestNamed } from '../../asn1/digest-identifier.ts';
import { type CurveChoice, formOf, PRIME_FIELD, specifiedCurve, writeCurve, writePoint } from './ec-parameters.ts';
import { magnitude, type X942Parameters } from './integers.ts';
import type { KeyParameters } from './parameters.ts';

const BYTES_PER_LINE = 15;

function bytesField(label: string, bytes: Uint8Array | undefined, width = BYTES_PER_LINE): string[] {
  if (!bytes) return [];
  const lines = [label];
  for (let at = 0; at < bytes.length; at += width) {
    const more = at + width < bytes.length;
    lines.push(`    ${toHex(bytes.subarray(at, at + width), ':')}${more ? ':' : ''}`);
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

/** Characteristic-two of SEC 1 appendix C.1: the degree, a basis, and the exponents of the polynomial's middle terms. */
function binaryFieldLines(parameters: Asn1Element): string[] {
  const fields = parameters.expect(Tag.SEQUENCE).open();
  const [degree, basis, terms] = [fields.next('m').number(), fields.next('basis').oid(), fields.next('parameters')];
  const middle = terms.tag === Tag.SEQUENCE ? [...terms] : terms.tag === Tag.INTEGER ? [terms] : [];
  const exponents = [degree, ...middle.map((term) => term.number()), 0];
  if (exponents.length > 5 || exponents.some((exponent) => exponent < 0 || exponent > keyLimits.fieldPrime))
    throw parameters.error('it is not the polynomial of a binary field');
  const polynomial = exponents.reduce((sum, exponent) => sum | (1n << BigInt(exponent)), 0n);
  return [
    `Basis Type: ${oids.shortName(basis)}`,
    ...numberField('Polynomial:', middle.length > 0 ? polynomial : undefined),
  ];
}

function curveLines(choice: CurveChoice): string[] {
  const { oid = '', displayName, aliases } = describeKey(choice);
  if (!choice.encoding?.explicit) {
    const nist = [displayName, ...aliases].filter((name) => /^[BKP]-\d+$/.test(name));
    return [`ASN1 OID: ${oids.find(oid)?.shortName ?? displayName}`, ...nist.map((name) => `NIST CURVE: ${name}`)];
  }
  const { field, curve, base, order, cofactor } = specifiedCurve.read(parseAsn1(writeCurve(choice)));
  return [
    `Field Type: ${oids.shortName(field.type)}`,
    ...(field.type === PRIME_FIELD
      ? numberField('Prime:', magnitude.read(field.parameters))
      : binaryFieldLines(field.parameters)),
    ...numberField('A:   ', bytesToBigInt(curve.a)),
    ...numberField('B:   ', bytesToBigInt(curve.b)),
    ...bytesField(`Generator (${formOf(base)}):`, base),
    ...numberField('Order: ', order),
    ...numberField('Cofactor: ', cofactor),
    ...bytesField('Seed:', curve.seed?.bytes),
  ];
}

const validationLines = ({ seed, generatorIndex, counter, h }: SeededParameters['validation']): string[] => [
  ...bytesField('SEED:', seed),
  ...(generatorIndex === undefined ? [] : [`gindex: ${generatorIndex}`]),
  `pcounter: ${counter}`,
  ...(h === undefined ? [] : [`h: ${h}`]),
];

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
    ...(validation ? validationLines(validation) : []),
    ...length,
  ];
}

function keyLines(key: PublicKeyData | PrivateKeyData): string[] {
  const heading = (secret: unknown): string => (secret === undefined ? 'Public-Key:' : 'Private-Key:');
  if (hasForm(key, 'rsa'))
    return [...rsaLines(key), ...(key.type === 'rsa-pss' ? restrictionLines(key.restrictions) : [])];
  if (hasForm(key, 'finite-field')) {
    const x = 'x' in key ? key.x : undefined;
    const [prefix, secret, open] = key.type === 'dsa' ? ['', 'priv:', 'pub: '] : ['DH ', 'private-key:', 'public-key:'];
    const first = `${prefix}${heading(x)} (${bitLength(key.parameters.p)} bit)`;
    return [first, ...numberField(secret, x), ...numberField(open, key.y), ...groupLines(key.type, key.parameters)];
  }
  if (key.type === 'ec') {
    const scalar = 'scalar' in key ? key.scalar : undefined;
    const first = `${heading(scalar)} (${bitsOf(key)} bit)`;
    const point = key.point.length > 0 ? writePoint(key) : undefined;
    return [first, ...bytesField('priv:', scalar), ...bytesField('pub:', point), ...curveLines(key)];
  }
  const secret = 'privateKey' in key ? key.privateKey : 'expanded' in key ? key.expanded : undefined;
  const { displayName, purpose, class: family } = describeBytes(key);
  const isKem = purpose === 'key encapsulation';
  // The releases of OpenSSL that have SLH-DSA fill their lines.
  const width = family === 'slh-dsa' ? BYTES_PER_LINE + 1 : BYTES_PER_LINE;
  return [
    `${displayName} ${heading(secret)}`,
    ...bytesField('seed:', 'seed' in key ? key.seed : undefined),
    ...bytesField(isKem ? 'dk:' : 'priv:', secret, width),
    ...bytesField(isKem ? 'ek:' : 'pub:', key.publicKey, width),
  ];
}

const join = (lines: string[], indent = 0): string => lines.map((line) => `${' '.repeat(indent)}${line}\n`).join('');

/** What `pkey -text` prints. Given private data, the text holds the secret. */
export function keyText(key: PublicKeyData | PrivateKeyData, options: { indent?: number } = {}): string {
  checkArgument(key, 'key', 'object');
  checkOptions(options, { indent: 'number' });
  const { indent } = options;
  return join(keyLines(key), indent);
}

/** What `ecparam`, `dhparam` and `dsaparam` print for `-text`. */
export function keyParametersText(domain: KeyParameters, options: { indent?: number } = {}): string {
  checkOptions(options, { indent: 'number' });
  const { indent } = options;
  if (domain.type === 'ec') {
    const { bits } = describeBytes(domain);
    // OpenSSL has no heading for SM2.
    const heading = domain.curve === 'sm2' ? [] : [`EC-Parameters:${bits ? ` (${bits} bit)` : ''}`];
    return join([...heading, ...curveLines(domain)], indent);
  }
  const { type, parameters } = domain;
  const heading = `${type === 'dsa' ? 'DSA-' : 'DH '}Parameters: (${bitLength(parameters.p)} bit)`;
  return join([heading, ...groupLines(type, parameters)], indent);
}
