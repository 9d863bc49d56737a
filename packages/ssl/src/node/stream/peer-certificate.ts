import { CipherbayError, type Registry } from '@cipherbay/core';
import { oids, parseAsn1, schema } from '@cipherbay/core/asn1';
import { bigIntToBytes, toHex } from '@cipherbay/core/bytes';
import { type Certificate, type GeneralName, type Name } from '@cipherbay/pki';
import { addressText, unlessMalformed } from '@cipherbay/pki/internal';
import { nameText } from '@cipherbay/pki/text';
import { describeKey, hasForm } from '@cipherbay/core/keys';

/** What node:tls's `getPeerCertificate` returns. */
export interface PeerCertificate {
  readonly subject: Record<string, string | string[]>;
  readonly issuer: Record<string, string | string[]>;
  readonly subjectaltname: string | undefined;
  readonly valid_from: string;
  readonly valid_to: string;
  readonly serialNumber: string;
  readonly fingerprint: string;
  readonly fingerprint256: string;
  readonly fingerprint512?: string;
  readonly ca?: boolean;
  readonly infoAccess?: Record<string, string[]>;
  /** OIDs. */
  readonly ext_key_usage?: string[];
  /** These two are given for RSA and EC keys: the SubjectPublicKeyInfo of the first, and the point of the second. */
  readonly pubkey?: Buffer;
  readonly bits?: number;
  readonly modulus?: string;
  readonly exponent?: string;
  readonly asn1Curve?: string;
  readonly nistCurve?: string;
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

const LABELS = {
  dns: 'DNS',
  email: 'email',
  uri: 'URI',
  x400Address: 'X400Name',
  ediPartyName: 'EdiPartyName',
  otherName: 'othername',
};

/** As in Node, a value is quoted where it could pass for more than one name. */
const quoted = (text: string): string =>
  /[^ -~]|[,"'\\]/.test(text)
    ? JSON.stringify(text).replace(/[^ -~]|,/g, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`)
    : text;

function labelled(name: GeneralName): [label: string, value: string] {
  if (name.type === 'ip') return ['IP Address', addressText(name.value)];
  if (name.type === 'directoryName') return ['DirName', nameText(name.value, { names: 'RFC2253,-esc_msb' })];
  if (name.type === 'registeredId') return ['Registered ID', name.value];
  return [LABELS[name.type], typeof name.value === 'string' ? name.value : '<unsupported>'];
}

function describeName(name: GeneralName): string {
  const [label, value] = labelled(name);
  return `${label}:${quoted(value)}`;
}

const METHODS: Partial<Record<string, string>> = { caIssuers: 'CA Issuers', caRepository: 'CA Repository' };

function describeAccess({ extensions }: Certificate): PeerCertificate['infoAccess'] {
  const descriptions = extensions.get('authorityInfoAccess');
  const access = Object.create(null) as Record<string, string[]>;
  for (const { method, location } of descriptions ?? []) {
    const [label, value] = labelled(location);
    (access[`${METHODS[method] ?? method} - ${label}`] ??= []).push(value);
  }
  return descriptions && access;
}

function describePurposes({ extensions }: Certificate): string[] | undefined {
  const found = extensions.find('extendedKeyUsage');
  return found && [...schema.sequenceOf(schema.oid).read(parseAsn1(found.value))];
}

const hexOf = (number: bigint): string => number.toString(16).toUpperCase();

function keyFields(registry: Registry, certificate: Certificate): Partial<PeerCertificate> {
  try {
    const { data, bits } = certificate.publicKey(registry);
    const { der, key } = certificate.publicKeyInfo;
    if (hasForm(data, 'rsa'))
      return { modulus: hexOf(data.n), bits, exponent: `0x${hexOf(data.e)}`, pubkey: Buffer.from(der) };
    if (data.type !== 'ec') return {};
    const { displayName, aliases } = describeKey(data);
    const names = [displayName, ...aliases];
    const nistCurve = names.find((name) => /^[BKP]-\d+$/.test(name));
    return {
      bits,
      pubkey: Buffer.from(key),
      asn1Curve: names.find((name) => name !== nistCurve),
      ...(nistCurve && { nistCurve }),
    };
  } catch (error) {
    if (error instanceof CipherbayError) return {};
    throw error;
  }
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
  const infoAccess = unlessMalformed(() => describeAccess(certificate));
  const purposes = unlessMalformed(() => describePurposes(certificate));
  return {
    subject: attributesOf(certificate.subject),
    issuer: attributesOf(certificate.issuer),
    subjectaltname: unlessMalformed(() => certificate.extensions.get('subjectAltName')?.map(describeName).join(', ')),
    ...(infoAccess && { infoAccess }),
    ca: unlessMalformed(() => certificate.extensions.get('basicConstraints')?.ca) ?? false,
    ...keyFields(registry, certificate),
    valid_from: unlessMalformed(() => describeTime(certificate.notBefore)) ?? '',
    valid_to: unlessMalformed(() => describeTime(certificate.notAfter)) ?? '',
    serialNumber: unlessMalformed(() => describeSerial(certificate.serialNumber)) ?? '',
    fingerprint: fingerprint('sha1'),
    fingerprint256: fingerprint('sha256'),
    fingerprint512: fingerprint('sha512'),
    ...(purposes && { ext_key_usage: purposes }),
    raw: Buffer.from(certificate.der),
    ...(issuers.length > 0 && { issuerCertificate: describeChain(registry, issuers) }),
  };
}
