// SubjectPublicKeyInfo, RFC 5280 section 4.1.2.7.

import { checkArgument, checkOptions } from '../../arguments.ts';
import { algorithmIdentifier } from '../../asn1/algorithm-identifier.ts';
import * as der from '../../asn1/der.ts';
import type { Asn1Element } from '../../asn1/element.ts';
import { parseAsn1 } from '../../asn1/reader.ts';
import * as schema from '../../asn1/schema.ts';
import { Tag } from '../../asn1/tags.ts';
import { copyBytes } from '../../bytes/bytes.ts';
import type { Bytes } from '../../bytes/data.ts';
import type { DsaParameters, KeySpec, PublicKeyData } from '../data.ts';
import { readPoint, writePoint } from './ec-parameters.ts';
import { magnitude, rsaPublicKey } from './integers.ts';
import { readKeyAlgorithm, writeKeyAlgorithm } from './key-algorithm.ts';
import { hasForm, keySizes, type RegistryOption } from '../description.ts';

const spki = schema.sequence({ algorithm: algorithmIdentifier, subjectPublicKey: schema.element });

/** `bits` is the BIT STRING that holds the key. */
function readPublicBits(algorithm: KeySpec, bits: Asn1Element): PublicKeyData {
  switch (algorithm.type) {
    case 'rsa':
    case 'rsa-pss':
      return { ...algorithm, ...rsaPublicKey.read(bits.encapsulated()) };
    case 'dsa':
    case 'dh':
    case 'dhx':
      return { ...algorithm, y: magnitude.read(bits.encapsulated()) };
    case 'ec':
      return readPoint(algorithm, bits.bitStringBytes());
    default: {
      const publicKey = copyBytes(bits.bitStringBytes());
      const length = keySizes(algorithm).publicKey;
      if (publicKey.length !== length) throw bits.error(`a key of type ${algorithm.type} has ${length} bytes`);
      return { ...algorithm, publicKey };
    }
  }
}

function publicBits(key: PublicKeyData): Uint8Array {
  if (hasForm(key, 'rsa')) return rsaPublicKey.write(key);
  if (hasForm(key, 'finite-field')) return der.integer(key.y);
  return key.type === 'ec' ? writePoint(key) : key.publicKey;
}

export interface SpkiOptions extends RegistryOption {
  /** For a DSA key that takes its issuer's parameters, RFC 3279 section 2.3.2. */
  readonly inheritedParameters?: DsaParameters;
}

/** Reads a DER SubjectPublicKeyInfo. Throws `ERR_UNSUPPORTED` for a type of key that is not known. */
export function decodeSpki(bytes: Uint8Array, options: SpkiOptions = {}): PublicKeyData {
  checkArgument(bytes, 'bytes', 'bytes');
  checkOptions(options, { inheritedParameters: 'object', registry: 'object' });
  const { registry, inheritedParameters } = options;
  const { algorithm, subjectPublicKey } = spki.read(parseAsn1(bytes, { name: 'public key' }));
  return readPublicBits(
    readKeyAlgorithm(algorithm, registry, inheritedParameters),
    subjectPublicKey.expect(Tag.BIT_STRING),
  );
}

/** Writes a DER SubjectPublicKeyInfo. */
export function encodeSpki(key: PublicKeyData): Bytes {
  checkArgument(key, 'key', 'object');
  return der.sequence(algorithmIdentifier.write(writeKeyAlgorithm(key)), der.bitString(publicBits(key)));
}
