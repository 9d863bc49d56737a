import { type Asn1Element, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { refuseRegistry } from '@cipherbay/core/internal';
import { decodeSpki, keyText } from '@cipherbay/core/keys/formats';
import { type Certificate, certificateFields } from '../x509/certificate.ts';
import type { PublicKeyInfo } from '../x509/public-key-info.ts';
import { type CertificateRequest, EXTENSION_REQUESTS } from '../x509/request.ts';
import type { TrustSettings } from '../x509/trust-settings.ts';
import { fieldText, hexLines, indented, magnitudeOf, spaces, upperHex } from './characters.ts';
import { dateText } from './date.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { extensionLines, extensionSection } from './extensions.ts';
import { nameField } from './name.ts';
import { signatureText } from './signature.ts';
import { joinParts, type Style, styleOf, type TextOptions } from './style.ts';

function versionField(version: number, latest: number): string {
  const text = version >= 1 && version <= latest ? `${version} (0x${version - 1})` : `Unknown (${version - 1})`;
  return `        Version: ${text}\n`;
}

function serialField(serial: bigint): string {
  const sign = serial < 0n ? '-' : '';
  // OpenSSL has it in a C long if it fits, where -1 means that it does not.
  if (serial === BigInt.asIntN(64, serial) && serial !== -1n) {
    return `        Serial Number: ${serial} (${sign}0x${serial.toString(16).replace('-', '')})\n`;
  }
  return `        Serial Number:\n${spaces(12)}${sign && ' (Negative)'}${toHex(magnitudeOf(serial), ':')}\n`;
}

function publicKeyField({ algorithm, der }: PublicKeyInfo, { oids, registry }: Style): string {
  const key = unlessMalformed(() => keyText(decodeSpki(der, { registry }), { indent: 16 }));
  const heading = `        Subject Public Key Info:\n${spaces(12)}Public Key Algorithm: ${oids.longName(algorithm.oid)}\n`;
  return heading + (key ?? `${spaces(12)}Unable to load Public Key\n`);
}

function uniqueIdFields({ signedBytes }: Certificate): string {
  const { issuerUniqueId, subjectUniqueId } = certificateFields(parseAsn1(signedBytes, { name: 'certificate' }));
  const field = (owner: string, id: Asn1Element | undefined): string =>
    id ? `        ${owner} Unique ID: ${indented(spaces(12), hexLines(id.bitString().bytes, 18))}\n` : '';
  return field('Issuer', issuerUniqueId) + field('Subject', subjectUniqueId);
}

function trustFields({ trusted, rejected, alias, keyId }: TrustSettings, { oids }: Style): string {
  const uses = (kind: string, list: readonly string[] | undefined): string =>
    list ? `${kind} Uses:\n  ${list.map((use) => oids.longName(use)).join(', ')}\n` : `No ${kind} Uses.\n`;
  return (
    uses('Trusted', trusted) +
    uses('Rejected', rejected) +
    (alias === undefined ? '' : `Alias: ${fieldText(encodeUtf8(alias))}\n`) +
    (keyId ? `Key Id: ${upperHex(keyId, ':')}\n` : '')
  );
}

/**
 * What `x509 -text` prints.
 *
 * @example
 * console.log(certificateText(certificate, { names: 'oneline,-esc_msb', fields: 'no_sigdump' }));
 */
export function certificateText(certificate: Certificate, options?: TextOptions): string {
  refuseRegistry('certificateText', certificate);
  const style = styleOf(options);
  const validity = (): string[] => [
    'Validity',
    `    Not Before: ${dateText(certificate.notBefore)}`,
    `    Not After : ${dateText(certificate.notAfter)}`,
  ];
  return joinParts(style, [
    ['header', () => 'Certificate:\n    Data:\n'],
    ['version', () => versionField(certificate.version, 3)],
    ['serial', () => serialField(certificate.serialNumber)],
    ['signame', () => `    ${signatureText(certificate.innerSignatureAlgorithm)}`],
    ['issuer', () => nameField('Issuer', certificate.issuer, style)],
    ['validity', () => `${indented(spaces(8), validity())}\n`],
    ['subject', () => nameField('Subject', certificate.subject, style)],
    ['pubkey', () => publicKeyField(certificate.publicKeyInfo, style)],
    [undefined, () => uniqueIdFields(certificate)],
    ['extensions', () => extensionSection('X509v3 extensions', certificate.extensions, 8, style)],
    ['sigdump', () => signatureText(certificate.signatureAlgorithm, certificate.signature)],
    ['aux', () => (certificate.trust ? trustFields(certificate.trust, style) : '')],
  ]);
}

function attributeValue(der: Uint8Array): string {
  const element = parseAsn1(der, { name: 'request attribute' });
  const shown: number[] = [Tag.UTF8_STRING, Tag.NUMERIC_STRING, Tag.PRINTABLE_STRING, Tag.T61_STRING, Tag.IA5_STRING];
  return shown.includes(element.tag) ? fieldText(element.octets(element.tag)) : 'unable to print attribute';
}

function attributeFields({ attributes }: CertificateRequest, { oids }: Style): string {
  const lines = attributes
    .filter(({ oid }) => !EXTENSION_REQUESTS.includes(oid))
    .flatMap(({ oid, values }) => values.map((value) => `${oids.longName(oid).padEnd(25)}:${attributeValue(value)}`));
  const shown = attributes.length > 0 ? lines : ['(none)'];
  return `        Attributes:\n${shown.map((line) => `${spaces(12)}${line}\n`).join('')}`;
}

/** What `req -text` prints. */
export function requestText(request: CertificateRequest, options?: TextOptions): string {
  const style = styleOf(options);
  return joinParts(style, [
    ['header', () => 'Certificate Request:\n    Data:\n'],
    ['version', () => versionField(request.version, 1)],
    ['subject', () => nameField('Subject', request.subject, style)],
    ['pubkey', () => publicKeyField(request.publicKeyInfo, style)],
    ['attributes', () => attributeFields(request, style)],
    ['extensions', () => `${spaces(12)}Requested Extensions:\n${extensionLines(request.extensions, 16, style)}`],
    ['sigdump', () => signatureText(request.signatureAlgorithm, request.signature)],
  ]);
}
