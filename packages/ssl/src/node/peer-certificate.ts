import type { Registry } from '@cipherbay/core';
import { oids } from '@cipherbay/core/asn1';
import { bigIntToBytes, toHex } from '@cipherbay/core/bytes';
import { type Certificate, formatIpAddress, type GeneralName, type Name } from '@cipherbay/pki';
import { unlessMalformed } from '@cipherbay/pki/internal';

/** The common fields of what node:tls's `getPeerCertificate` returns. */
export interface PeerCertificate {
  readonly subject: Record<string, string | string[]>;
  readonly issuer: Record<string, string | string[]>;
  readonly subjectaltname: string | undefined;
  readonly valid_from: string;
  readonly valid_to: string;
  readonly serialNumber: string;
  readonly fingerprint: string;
  readonly fingerprint256: string;
  readonly raw: Buffer;
  readonly issuerCertificate?: PeerCertificate;
}

function attributesOf(name: Name): PeerCertificate['subject'] {
  const attributes = Object.create(null) as PeerCertificate['subject'];
  for (const { oid, text = '' } of unlessMalformed(() => name.rdns.flat()) ?? []) {
    const type = oids.shortName(oid);
    const earlier = attributes[type];
    if (Array.isArray(earlier)) earlier.push(text);
    else attributes[type] = earlier === undefined ? text : [earlier, text];
  }
  return attributes;
}

const LABELS = { dns: 'DNS', email: 'email', uri: 'URI' };

/** As in Node, a value is quoted where it could pass for more than one name. */
function describeName(name: GeneralName): string[] {
  if (name.type === 'ip') return [`IP Address:${formatIpAddress(name.value)}`];
  if (name.type !== 'dns' && name.type !== 'email' && name.type !== 'uri') return [];
  const plain = !/[^ -~]|[,"'\\]/.test(name.value);
  return [
    `${LABELS[name.type]}:${plain ? name.value : JSON.stringify(name.value).replaceAll(',', String.raw`\u002c`)}`,
  ];
}

function describeTime(date: Date): string {
  const [, day, month, year, time] = date.toUTCString().split(' ');
  return `${month} ${day!.replace(/^0/, ' ')} ${time} ${year} GMT`;
}

function describeSerial(serial: bigint): string {
  return (serial < 0n ? '-' : '') + toHex(bigIntToBytes(serial < 0n ? -serial : serial)).toUpperCase();
}

/** An untrusted peer chooses these certificates, so a damaged field is left empty instead of thrown at a listener. */
export function describeChain(
  registry: Registry,
  [certificate, ...issuers]: readonly Certificate[],
): PeerCertificate | undefined {
  if (!certificate) return undefined;
  const fingerprint = (digest: string): string => toHex(certificate.fingerprint(registry, digest), ':').toUpperCase();
  return {
    subject: attributesOf(certificate.subject),
    issuer: attributesOf(certificate.issuer),
    subjectaltname: unlessMalformed(() =>
      certificate.extensions.get('subjectAltName')?.flatMap(describeName).join(', '),
    ),
    valid_from: unlessMalformed(() => describeTime(certificate.notBefore)) ?? '',
    valid_to: unlessMalformed(() => describeTime(certificate.notAfter)) ?? '',
    serialNumber: unlessMalformed(() => describeSerial(certificate.serialNumber)) ?? '',
    fingerprint: fingerprint('sha1'),
    fingerprint256: fingerprint('sha256'),
    raw: Buffer.from(certificate.der),
    ...(issuers.length > 0 && { issuerCertificate: describeChain(registry, issuers) }),
  };
}
