// What `openssl pkcs12` prints about a file and its bags.

import { oids, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { toHex } from '@cipherbay/core/bytes';
import { checkArgument } from '@cipherbay/core/internal';
import { encodeCipherAlgorithm, hmacOid, type Pbe, privateKeyInfo } from '@cipherbay/core/internal/formats';
import { type Attribute, attribute } from '../extensions/fields.ts';
import type { Pkcs12Bag } from './bags.ts';
import type { Mac } from './mac.ts';
import type { Pkcs12Contents } from './open.ts';

export function describePbe(pbe: Pbe): string {
  if (pbe.scheme !== 'pbes2') return `${oids.longName(pbe.oid)}, Iteration ${pbe.iterations}`;
  const { derivation, encryption } = pbe;
  const cipher = oids.shortName(encryption.cipher.oid ?? encodeCipherAlgorithm(encryption).oid);
  if (derivation.kdf === 'pbkdf2') {
    return `PBES2, PBKDF2, ${cipher}, Iteration ${derivation.iterations}, PRF ${oids.shortName(hmacOid(derivation.digest))}`;
  }
  const { salt, N, r, p } = derivation;
  return `PBES2, scrypt, ${cipher}, Salt length: ${salt.length}, Cost(N): ${N}, Block size(r): ${r}, Parallelism(p): ${p}`;
}

function bagLine({ type, oid, protection }: Pkcs12Bag): string {
  if (type === 'key') return protection ? `Shrouded Keybag: ${protection}` : 'Key bag';
  if (type === 'secret') return `Secret bag\nBag Type: ${oids.longName(oid)}`;
  return type === 'other' ? `Unknown bag: ${oids.longName(oid)}` : `${type === 'crl' ? 'CRL' : 'Certificate'} bag`;
}

function macLines({ digest, iterations, salt, tag, derivation }: Mac): string[] {
  if (derivation?.kdf !== 'pbkdf2')
    return [`MAC: ${digest}, Iteration ${iterations}`, `MAC length: ${tag.length}, salt length: ${salt.length}`];
  return [
    `MAC: PBMAC1 using PBKDF2, Iteration ${iterations}`,
    `Key length: ${derivation.keyLength}, Salt length: ${salt.length}`,
    `PBKDF2 PRF: ${oids.shortName(hmacOid(derivation.digest))}`,
  ];
}

/** What `pkcs12 -info` prints: how each part of the file is protected. */
export function pkcs12Text(contents: Pkcs12Contents): string {
  checkArgument(contents, 'contents', 'object');
  const { mac, safes } = contents;
  const lines = [
    ...(mac ? macLines(mac) : []),
    ...safes.flatMap(({ protection, bags }) => [
      protection ? `PKCS7 Encrypted data: ${protection}` : 'PKCS7 Data',
      ...bags.map(bagLine),
    ]),
  ];
  return lines.map((line) => `${line}\n`).join('');
}

export function describeValue(value: Uint8Array): string {
  const element = parseAsn1(value, { name: 'attribute' });
  const hex = (bytes: Uint8Array): string => (bytes.length > 0 ? `${toHex(bytes, ' ').toUpperCase()} ` : '');
  if (element.tag === Tag.BMP_STRING || element.tag === Tag.UTF8_STRING) return element.string().replace(/\0$/, '');
  if (element.tag === Tag.OCTET_STRING) return hex(element.octets());
  return element.tag === Tag.BIT_STRING ? hex(element.bitString().bytes) : `<Unsupported tag ${element.tag}>`;
}

/** The lines under a heading such as `Bag Attributes`. They hold text from the file, unescaped. */
export function attributeLines(heading: string, attributes: readonly Attribute[]): string[] {
  if (attributes.length === 0) return [`${heading}: <No Attributes>`];
  const lines = attributes.flatMap(({ oid, values }) => {
    const [first = '<No Values>', ...rest] = values.map(describeValue);
    return [`    ${oids.longName(oid)}: ${first}`, ...rest];
  });
  return [heading, ...lines];
}

/** The attributes inside a key bag's PKCS#8. */
export function keyAttributesOf({ der }: Pkcs12Bag): Attribute[] {
  const { attributes = [] } = privateKeyInfo.read(parseAsn1(der, { name: 'private key' }));
  return attributes.map((encoded) => attribute.read(parseAsn1(encoded, { name: 'key attribute' })));
}
