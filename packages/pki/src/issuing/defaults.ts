// The extensions and values that a new certificate, request or CRL gets unless it is told otherwise.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { oids } from '@cipherbay/core/asn1';
import { bytesToBigInt } from '@cipherbay/core/bytes';
import { checkArgument } from '@cipherbay/core/internal';
import { type Extension, extension } from '../extensions/extensions.ts';
import type { KeyPurpose, KeyUsage } from '../extensions/keys.ts';
import type { GeneralName } from '../names/general-name.ts';
import { formatIpAddress } from '../names/ip-address.ts';
import { Name, type NameInput } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { PublicKeyInfo } from '../x509/public-key-info.ts';

const LONGEST_COMMON_NAME = 64;

/** Up to 159 random bits, so that the INTEGER is positive and within RFC 5280's 20 bytes. */
export function randomSerialNumber(registry: Registry): bigint {
  return BigInt.asUintN(159, bytesToBigInt(registry.randomBytes(20))) || 1n;
}

export function addDays(date: Date, days: number): Date {
  return new Date(date.getTime() + days * 86_400_000);
}

/** RFC 5280 section 4.2.1.2, method 1. */
export function keyIdentifier(registry: Registry, { key }: PublicKeyInfo): Uint8Array {
  return registry.digest('sha1').hash(key);
}

export function authorityKeyIdentifier(registry: Registry, issuer: Certificate): Extension {
  const keyId = issuer.extensions.get('subjectKeyIdentifier') ?? keyIdentifier(registry, issuer.publicKeyInfo);
  return extension('authorityKeyIdentifier', { keyId });
}

/** The subject that was given, or else the first name as a common name if it fits in one. */
export function subjectOf(subject: NameInput | undefined, names: readonly GeneralName[], isIssuer = false): Name {
  if (subject !== undefined) return Name.from(subject);
  const [first] = names;
  if (!first) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a subject or at least one name is needed');
  const { type, value } = first;
  // OpenSSL holds a leaf's common name against the constraints on host names, even if it is an address.
  const text =
    type === 'ip' && isIssuer ? formatIpAddress(value) : type === 'dns' || type === 'email' ? value : undefined;
  return Name.from(text && text.length <= LONGEST_COMMON_NAME ? { CN: text } : {});
}

/** RFC 5280 section 4.2.1.6 makes it critical where the subject is empty. */
export function alternativeNames(subject: Name, names: readonly GeneralName[]): Extension[] {
  return names.length > 0 ? [extension('subjectAltName', names, { critical: subject.rdns.length === 0 })] : [];
}

const EC = '1.2.840.10045.2.1';

/** By the OID of the key's algorithm. Any other only signs. */
const LEAF_USAGES: readonly (readonly [RegExp, readonly KeyUsage[]])[] = [
  [/^1\.2\.840\.113549\.1\.1\.1$/, ['digitalSignature', 'keyEncipherment']],
  // X25519, X448 and the two forms of DH.
  [/^1\.3\.101\.11[01]$|^1\.2\.840\.(?:113549\.1\.3|10046\.2)\.1$/, ['keyAgreement']],
  // ML-KEM.
  [/^2\.16\.840\.1\.101\.3\.4\.4\./, ['keyEncipherment']],
];

export function leafExtensions({ algorithm }: PublicKeyInfo, names: readonly GeneralName[]): Extension[] {
  const has = (...types: GeneralName['type'][]): boolean => names.some(({ type }) => types.includes(type));
  const purposes: KeyPurpose[] = has('dns', 'ip', 'uri') ? ['serverAuth', 'clientAuth'] : [];
  if (has('email')) purposes.push('emailProtection');
  const usages = LEAF_USAGES.find(([pattern]) => pattern.test(algorithm.oid))?.[1] ?? ['digitalSignature'];
  // Mail is encrypted to an EC key by agreeing on one, which RFC 5652 section 6.2.2 allows only with this usage.
  const agrees = algorithm.oid === EC && has('email');
  return [
    extension('basicConstraints', { ca: false }),
    extension('keyUsage', agrees ? [...usages, 'keyAgreement'] : usages),
    ...(purposes.length > 0 ? [extension('extendedKeyUsage', purposes)] : []),
  ];
}

export function caExtensions(pathLength: number | undefined): Extension[] {
  return [
    extension('basicConstraints', { ca: true, pathLength }),
    extension('keyUsage', ['digitalSignature', 'keyCertSign', 'cRLSign']),
  ];
}

/** The defaults that `given` does not replace, and then `given`. RFC 5280 section 4.2 allows each extension once. */
export function mergeExtensions(defaults: Iterable<Extension>, given: Iterable<Extension> = []): Extension[] {
  const chosen = new Map<string, Extension>();
  for (const item of given) {
    checkArgument(item, 'an item of extensions', 'object');
    if (chosen.has(item.oid)) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `the ${oids.shortName(item.oid)} extension is given twice`);
    }
    chosen.set(item.oid, item);
  }
  return [...Array.from(defaults).filter(({ oid }) => !chosen.has(oid)), ...chosen.values()];
}
