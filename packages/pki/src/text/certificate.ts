import { type Asn1Element, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { checkArgument, checkOptions, refuseRegistry } from '@cipherbay/core/internal';
import { decodeSpki, keyText } from '@cipherbay/core/keys/formats';
import { type Certificate, type CertificateFields, certificateFields } from '../x509/certificate.ts';
import { CertificateRequest, EXTENSION_REQUESTS } from '../x509/request.ts';
import { asCertificate, type CertificateSource } from '../x509/sources.ts';
import type { TrustSettings } from '../x509/trust-settings.ts';
import { fieldText, hexLines, indented, magnitudeOf, spaces, upperHex } from './characters.ts';
import { DAMAGED, orDamaged, timeText } from './damaged.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { extensionFieldText, extensionLines } from './extensions.ts';
import { nameField } from './name.ts';
import { signatureField } from './signature.ts';
import { joinParts, type Style, styleOf, type TextOptions } from './style.ts';

function versionField(owner: Certificate | CertificateRequest, latest: number): string {
  const version = unlessMalformed(() => owner.version) ?? 0;
  const text = version >= 1 && version <= latest ? `${version} (0x${version - 1})` : `Unknown (${version - 1})`;
  return `        Version: ${text}\n`;
}

function serialField(certificate: Certificate): string {
  const serial = unlessMalformed(() => certificate.serialNumber);
  if (serial === undefined) return `        Serial Number: ${DAMAGED}\n`;
  const sign = serial < 0n ? '-' : '';
  // OpenSSL has it in a C long if it fits, where -1 means that it does not.
  if (serial === BigInt.asIntN(64, serial) && serial !== -1n) {
    return `        Serial Number: ${serial} (${sign}0x${serial.toString(16).replace('-', '')})\n`;
  }
  return `        Serial Number:\n${spaces(12)}${sign && ' (Negative)'}${toHex(magnitudeOf(serial), ':')}\n`;
}

function publicKeyField(owner: Certificate | CertificateRequest, { oids, registry }: Style): string {
  const key = unlessMalformed(() => keyText(decodeSpki(owner.publicKeyInfo.der, { registry }), { indent: 16 }));
  const algorithm = orDamaged(() => oids.longName(owner.publicKeyInfo.algorithm.oid));
  const heading = `        Subject Public Key Info:\n${spaces(12)}Public Key Algorithm: ${algorithm}\n`;
  return heading + (key ?? `${spaces(12)}Unable to load Public Key\n`);
}

function uniqueIdFields({ issuerUniqueId, subjectUniqueId }: CertificateFields): string {
  const field = (owner: string, id: Asn1Element | undefined): string =>
    id
      ? `        ${owner} Unique ID: ${orDamaged(() => indented(spaces(12), hexLines(id.bitString().bytes, 18)))}\n`
      : '';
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
export function certificateText(given: CertificateSource, options?: TextOptions): string {
  refuseRegistry('certificateText', given);
  checkOptions(options, {
    names: ['string', 'array'],
    fields: ['string', 'array'],
    oids: 'object',
    registry: 'object',
  });
  const certificate = asCertificate(given);
  const style = styleOf(options);
  const fields = certificateFields(parseAsn1(certificate.signedBytes, { name: 'certificate' }));
  const validity = (): string[] => [
    'Validity',
    `    Not Before: ${timeText(() => certificate.notBefore)}`,
    `    Not After : ${timeText(() => certificate.notAfter)}`,
  ];
  return joinParts(style, [
    ['header', () => 'Certificate:\n    Data:\n'],
    ['version', () => versionField(certificate, 3)],
    ['serial', () => serialField(certificate)],
    ['signame', () => `    ${signatureField(certificate, { inner: true })}`],
    ['issuer', () => nameField('Issuer', certificate.issuer, style)],
    ['validity', () => `${indented(spaces(8), validity())}\n`],
    ['subject', () => nameField('Subject', certificate.subject, style)],
    ['pubkey', () => publicKeyField(certificate, style)],
    [undefined, () => uniqueIdFields(fields)],
    ['extensions', () => extensionFieldText('X509v3 extensions', fields.extensions, style)],
    ['sigdump', () => signatureField(certificate, { dump: true })],
    ['aux', () => (certificate.trust ? trustFields(certificate.trust, style) : '')],
  ]);
}

function attributeValue(der: Uint8Array): string {
  const element = parseAsn1(der, { name: 'request attribute' });
  const shown: number[] = [Tag.UTF8_STRING, Tag.NUMERIC_STRING, Tag.PRINTABLE_STRING, Tag.T61_STRING, Tag.IA5_STRING];
  return shown.includes(element.tag) ? fieldText(element.octets(element.tag)) : 'unable to print attribute';
}

function attributeLines({ attributes, signedBytes }: CertificateRequest, { oids }: Style): string {
  const hasField = [...parseAsn1(signedBytes)].length > 3;
  const lines = attributes
    .filter(({ oid }) => !EXTENSION_REQUESTS.includes(oid))
    .flatMap(({ oid, values }) => values.map((value) => `${oids.longName(oid).padEnd(25)}:${attributeValue(value)}`));
  const shown = attributes.length > 0 || !hasField ? lines : ['(none)'];
  return shown.map((line) => `${spaces(12)}${line}\n`).join('');
}

/** What `req -text` prints. */
export function requestText(request: CertificateRequest, options?: TextOptions): string {
  checkArgument(request, 'request', CertificateRequest);
  checkOptions(options, {
    names: ['string', 'array'],
    fields: ['string', 'array'],
    oids: 'object',
    registry: 'object',
  });
  const style = styleOf(options);
  const damaged = (indent: number): string => `${spaces(indent)}${DAMAGED}\n`;
  const extensions = (): string => orDamaged(() => extensionLines(request.extensions, 16, style), damaged(16));
  return joinParts(style, [
    ['header', () => 'Certificate Request:\n    Data:\n'],
    ['version', () => versionField(request, 1)],
    ['subject', () => nameField('Subject', request.subject, style)],
    ['pubkey', () => publicKeyField(request, style)],
    ['attributes', () => `        Attributes:\n${orDamaged(() => attributeLines(request, style), damaged(12))}`],
    ['extensions', () => `${spaces(12)}Requested Extensions:\n${extensions()}`],
    ['sigdump', () => signatureField(request, { dump: true })],
  ]);
}
