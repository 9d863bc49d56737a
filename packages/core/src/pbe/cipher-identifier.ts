// A cipher's AlgorithmIdentifier, which carries its IV: for PBES2 and CMS.

import type { AeadInfo, CipherInfo } from '../algorithms/info.ts';
import { type AlgorithmIdentifier, hasParameters, parametersOf } from '../asn1/algorithm-identifier.ts';
import * as der from '../asn1/der.ts';
import type { Asn1Element } from '../asn1/element.ts';
import * as schema from '../asn1/schema.ts';
import { Tag } from '../asn1/tags.ts';
import { CipherbayError } from '../errors.ts';
import { unsupported } from '../asn1/digest-identifier.ts';
import type { Registry } from '../registry/registry.ts';

/** A cipher with all that it needs except the key. */
export interface CipherParameters {
  readonly cipher: CipherInfo | AeadInfo;
  /** The IV or nonce. */
  readonly iv: Uint8Array;
  readonly keyLength: number;
  /** RC2's. */
  readonly effectiveKeyBits?: number;
  /** An AEAD's. */
  readonly tagLength?: number;
}

const RC2_CBC = '1.2.840.113549.3.2';
/** RFC 8018 appendix B.2.3: effective key bits, and the "version" that stands for each. From 256 up they are equal. */
const RC2_VERSIONS = [
  [40, 160],
  [56, 52],
  [64, 120],
  [128, 58],
] as const;

const rc2 = schema.sequence({ version: schema.optional(schema.number), iv: schema.octets });
/** RFC 5084 section 3. */
const aead = schema.sequence({ iv: schema.octets, tagLength: schema.withDefault(schema.number, 12) });
/** CAST5 in RFC 2984, and NIST's AES-CFB. OpenSSL writes the bare IV for both. */
const ivAndSize = schema.sequence({ iv: schema.octets, size: schema.optional(schema.number) });

/** The parameters for a new message, with a random IV. */
export function newCipherParameters(registry: Registry, name: string): CipherParameters {
  const found = registry.catalogue.find(name);
  const cipher = found?.kind === 'aead' ? found : registry.catalogue.get('cipher', name);
  const { keyLength } = cipher;
  if (cipher.kind === 'aead') {
    return { cipher, keyLength, iv: registry.randomBytes(cipher.nonceLength), tagLength: cipher.tagLength };
  }
  const iv = registry.randomBytes(cipher.mode.startsWith('wrap') ? 0 : cipher.ivLength);
  return { cipher, keyLength, iv, effectiveKeyBits: cipher.primitive === 'rc2' ? 8 * keyLength : undefined };
}

export function encodeCipherAlgorithm(parameters: CipherParameters): AlgorithmIdentifier {
  const { cipher, iv, effectiveKeyBits, tagLength = 16 } = parameters;
  if (cipher.primitive === 'rc2' && cipher.mode === 'cbc') {
    const version = RC2_VERSIONS.find(([bits]) => bits === effectiveKeyBits)?.[1] ?? effectiveKeyBits;
    return { oid: RC2_CBC, parameters: rc2.write({ version, iv }) };
  }
  const { oid, mode } = cipher;
  if (!oid) throw new CipherbayError('ERR_UNSUPPORTED', `${cipher.name} has no object identifier; use aes-256-cbc`);
  if (mode === 'gcm' || mode === 'ccm') return { oid, parameters: aead.write({ iv, tagLength }) };
  if (mode.startsWith('wrap')) return cipher.primitive === 'aes' ? { oid } : { oid, parameters: der.nullValue() };
  return { oid, parameters: der.octets(iv) };
}

/** The input chooses the size, and a key derivation costs in proportion to it. */
function keyLengthOf({ name, keyLength, keyLengthRange }: CipherInfo, bits: number, element: Asn1Element): number {
  if (!keyLengthRange) return keyLength;
  const length = Math.ceil(bits / 8);
  if (length >= keyLengthRange[0] && length <= keyLengthRange[1]) return length;
  throw element.error(`${name} has no key of ${bits} bits`);
}

/** Throws `ERR_UNSUPPORTED` for a cipher that is not known. */
export function decodeCipherAlgorithm(registry: Registry, identifier: AlgorithmIdentifier): CipherParameters {
  const cipher = registry.catalogue.find(identifier.oid);
  if (cipher?.kind !== 'cipher' && cipher?.kind !== 'aead') throw unsupported('cipher', identifier.oid);
  const plain = { cipher, keyLength: cipher.keyLength };
  if (!hasParameters(identifier)) return { ...plain, iv: new Uint8Array(0) };
  const element = parametersOf(identifier, cipher.displayName);
  if (element.tag === Tag.OCTET_STRING) return { ...plain, iv: element.octets() };
  if (cipher.kind === 'aead') return { ...plain, ...aead.read(element) };
  if (identifier.oid === RC2_CBC) {
    const { version, iv } = rc2.read(element);
    const known = RC2_VERSIONS.find(([, number]) => number === version)?.[0];
    if (!known && version !== undefined && version < 256) throw element.error('the RC2 version is not known');
    const effectiveKeyBits = known ?? version ?? 32;
    return { cipher, iv, effectiveKeyBits, keyLength: keyLengthOf(cipher, effectiveKeyBits, element) };
  }
  const { iv, size } = ivAndSize.read(element);
  return { cipher, iv, keyLength: size ? keyLengthOf(cipher, size, element) : cipher.keyLength };
}
