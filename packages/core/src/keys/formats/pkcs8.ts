// PrivateKeyInfo and its second version, OneAsymmetricKey: RFC 5958.

import { checkArgument, checkOptions } from '../../arguments.ts';
import { algorithmIdentifier } from '../../asn1/algorithm-identifier.ts';
import * as der from '../../asn1/der.ts';
import type { Asn1Element } from '../../asn1/element.ts';
import { parseAsn1 } from '../../asn1/reader.ts';
import * as schema from '../../asn1/schema.ts';
import { contextTag, Tag } from '../../asn1/tags.ts';
import { copyBytes, wipe } from '../../bytes/bytes.ts';
import type { Bytes } from '../../bytes/data.ts';
import { CipherbayError } from '../../errors.ts';
import type { KeySpec, LatticePrivateData, PrivateKeyData, PrivateKeyInput } from '../data.ts';
import { magnitude } from './integers.ts';
import { readKeyAlgorithm, writeKeyAlgorithm } from './key-algorithm.ts';
import type { Registry } from '../../registry/registry.ts';
import { describeBytes, hasForm, type KeyKind, keySizes } from '../description.ts';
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

function readLattice(kind: KeyKind, content: Uint8Array): { seed?: Uint8Array; expanded?: Uint8Array } {
  const lengths = keySizes(kind);
  // Before the standard settled, Bouncy Castle and others wrote the seed or the key with no header.
  if (content.length === lengths.seed) return { seed: copyBytes(content) };
  if (content.length === lengths.privateKey) return { expanded: copyBytes(content) };
  const element = parseAsn1(content, { name: `${kind.type} key` });
  if (element.tag === contextTag(0)) return { seed: exactly(element.implicit(Tag.OCTET_STRING), lengths.seed) };
  if (element.tag === Tag.OCTET_STRING) return { expanded: exactly(element, lengths.privateKey) };
  return element.sequence((fields) => ({
    seed: exactly(fields.next('seed'), lengths.seed),
    expanded: exactly(fields.next('expandedKey'), lengths.privateKey),
  }));
}

function readContent(
  algorithm: KeySpec,
  content: Uint8Array,
  publicKey: Uint8Array | undefined,
  registry?: Registry,
): PrivateKeyInput {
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
      return readEcPrivateKey(inner(), registry, algorithm);
    default: {
      const { form, sizes, barePrivateKey } = describeBytes(algorithm);
      if (form === 'seeded') return { ...algorithm, ...readLattice(algorithm, content), ...claimed } as PrivateKeyInput;
      // Before RFC 9909, SLH-DSA keys were wrapped as the others are.
      const isBare = barePrivateKey && content.length === sizes.privateKey;
      const privateKey = isBare ? copyBytes(content) : exactly(inner(), sizes.privateKey);
      return { ...algorithm, privateKey, ...claimed } as PrivateKeyInput;
    }
  }
}

export function readPkcs8(element: Asn1Element, registry?: Registry): PrivateKeyInput {
  const { version, algorithm, privateKey, publicKey } = privateKeyInfo.read(element);
  if (version !== 0 && version !== 1) throw element.error(`version ${version} is not known`);
  return readContent(readKeyAlgorithm(algorithm, registry), privateKey, publicKey, registry);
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
  if (hasForm(key, 'rsa')) return writeRsaPrivateKey(key);
  if (hasForm(key, 'finite-field')) return der.integer(key.x);
  if (key.type === 'ec') return writeEcPrivateKey(key, { withCurve: false });
  if (hasForm(key, 'seeded')) return writeLattice(key, latticeForm);
  return describeBytes(key).barePrivateKey ? copyBytes(key.privateKey) : der.octets(key.privateKey);
}

/**
 * A private key's values as a DER PrivateKeyInfo, unencrypted.
 *
 * @example
 * const der = encodePkcs8(key.export());
 */
export function encodePkcs8(
  key: PrivateKeyData,
  options: { latticeForm?: LatticeForm; attributes?: readonly Uint8Array[] } = {},
): Bytes {
  checkArgument(key, 'key', 'object');
  checkOptions(options, { latticeForm: 'string', attributes: 'array' });
  const { latticeForm, attributes } = options;
  const privateKey = writeContent(key, latticeForm);
  const info = privateKeyInfo.write({ version: 0, algorithm: writeKeyAlgorithm(key), privateKey, attributes });
  wipe(privateKey);
  return info;
}
