// PrivateKeyInfo and its second version, OneAsymmetricKey: RFC 5958.

import { algorithmIdentifier } from '../../asn1/algorithm-identifier.ts';
import * as der from '../../asn1/der.ts';
import type { Asn1Element } from '../../asn1/element.ts';
import { parseAsn1 } from '../../asn1/reader.ts';
import * as schema from '../../asn1/schema.ts';
import { contextTag, Tag } from '../../asn1/tags.ts';
import { copyBytes, wipe } from '../../bytes/bytes.ts';
import { CipherbayError } from '../../errors.ts';
import type { KeySpec, LatticeKeyType, LatticePrivateData, PrivateKeyData, PrivateKeyInput } from '../data.ts';
import { magnitude } from './integers.ts';
import { readKeyAlgorithm, writeKeyAlgorithm } from './key-algorithm.ts';
import { fixedSizes } from '../key-types.ts';
import { readEcPrivateKey, readRsaPrivateKey, writeEcPrivateKey, writeRsaPrivateKey } from './traditional.ts';

export const privateKeyInfo = schema.sequence({
  version: schema.number,
  algorithm: algorithmIdentifier,
  privateKey: schema.octets,
  attributes: schema.optional(schema.implicit(0, schema.setOf(schema.any))),
  publicKey: schema.optional(schema.implicit(1, schema.bitStringBytes)),
});

export const encryptedPrivateKeyInfo = schema.sequence({ algorithm: algorithmIdentifier, data: schema.octets });

/** Which parts of an ML-KEM or ML-DSA key to write, RFC 9881 section 6. */
export type LatticeForm = 'seed' | 'expanded' | 'both';

function exactly(element: Asn1Element, length: number | undefined): Uint8Array {
  const bytes = element.octets();
  if (bytes.length !== length) throw element.error(`it has ${bytes.length} bytes instead of ${length}`);
  return copyBytes(bytes);
}

function readLattice(type: LatticeKeyType, content: Uint8Array): PrivateKeyInput {
  const lengths = fixedSizes[type];
  // Before the standard settled, Bouncy Castle and others wrote the seed or the key with no header.
  if (content.length === lengths.seed) return { type, seed: copyBytes(content) };
  if (content.length === lengths.privateKey) return { type, expanded: copyBytes(content) };
  const element = parseAsn1(content, { name: `${type} key` });
  if (element.tag === contextTag(0)) return { type, seed: exactly(element.implicit(Tag.OCTET_STRING), lengths.seed) };
  if (element.tag === Tag.OCTET_STRING) return { type, expanded: exactly(element, lengths.privateKey) };
  return element.sequence((fields) => ({
    type,
    seed: exactly(fields.next('seed'), lengths.seed),
    expanded: exactly(fields.next('expandedKey'), lengths.privateKey),
  }));
}

function readContent(algorithm: KeySpec, content: Uint8Array, publicKey: Uint8Array | undefined): PrivateKeyInput {
  const inner = (): Asn1Element => parseAsn1(content, { name: `${algorithm.type} key` });
  const claimed = publicKey && { publicKey: copyBytes(publicKey) };
  switch (algorithm.type) {
    case 'rsa':
    case 'rsa-pss':
      return { ...readRsaPrivateKey(inner()), ...algorithm };
    case 'dsa':
    case 'dh':
    case 'dhx':
      return { ...algorithm, x: magnitude.read(inner()) };
    case 'ec':
      return readEcPrivateKey(inner(), algorithm);
    case 'ed25519':
    case 'ed448':
    case 'x25519':
    case 'x448':
      return { type: algorithm.type, privateKey: exactly(inner(), fixedSizes[algorithm.type].privateKey), ...claimed };
    default:
      return { ...readLattice(algorithm.type, content), ...claimed };
  }
}

export function readPkcs8(element: Asn1Element): PrivateKeyInput {
  const { version, algorithm, privateKey, publicKey } = privateKeyInfo.read(element);
  if (version !== 0 && version !== 1) throw element.error(`version ${version} is not known`);
  return readContent(readKeyAlgorithm(algorithm), privateKey, publicKey);
}

function writeLattice(
  { seed, expanded }: LatticePrivateData,
  form: LatticeForm = seed ? 'seed' : 'expanded',
): Uint8Array {
  if (form === 'expanded') return der.octets(expanded);
  if (!seed)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the key came without its seed, so it has only the expanded form');
  return form === 'seed' ? der.primitive(contextTag(0), seed) : der.sequence(der.octets(seed), der.octets(expanded));
}

function writeContent(key: PrivateKeyData, latticeForm: LatticeForm | undefined): Uint8Array {
  if ('n' in key) return writeRsaPrivateKey(key);
  if ('x' in key) return der.integer(key.x);
  if ('scalar' in key) return writeEcPrivateKey(key, { withCurve: false });
  return 'privateKey' in key ? der.octets(key.privateKey) : writeLattice(key, latticeForm);
}

/**
 * A private key's values as a DER PrivateKeyInfo, unencrypted.
 *
 * @example
 * const der = encodePkcs8(key.export());
 */
export function encodePkcs8(
  key: PrivateKeyData,
  { latticeForm, attributes }: { latticeForm?: LatticeForm; attributes?: readonly Uint8Array[] } = {},
): Uint8Array {
  const privateKey = writeContent(key, latticeForm);
  const info = privateKeyInfo.write({ version: 0, algorithm: writeKeyAlgorithm(key), privateKey, attributes });
  wipe(privateKey);
  return info;
}
