// What a certificate may be used for, by the rules of openssl-verification-options(1).

import { checkArgument, checkOptionChoice, checkOptions } from '@cipherbay/core/internal';
import type { KeyPurpose, KeyUsage } from '../extensions/keys.ts';
import type { ExtensionValue } from '../extensions/table.ts';
import type { Certificate } from './certificate.ts';
import { asCertificate, type CertificateSource } from './sources.ts';

type NetscapeType = ExtensionValue<'nsCertType'>[number];

/** `no`, `yes`, or the older custom by which the certificate passes. */
export type Fitness = 'no' | 'yes' | 'ssl-client-as-mail' | 'version-1-root' | 'key-usage-only' | 'netscape-ca';

const when = (fits: boolean): Fitness => (fits ? 'yes' : 'no');

/** An absent extension allows everything. */
const allows = <T>(granted: readonly T[] | undefined, wanted: readonly T[]): boolean =>
  !granted || wanted.some((item) => granted.includes(item));
const usage = ({ extensions }: Certificate, ...any: KeyUsage[]): boolean => allows(extensions.get('keyUsage'), any);
const extended = ({ extensions }: Certificate, ...any: KeyPurpose[]): boolean =>
  allows(extensions.get('extendedKeyUsage'), any);
const netscape = ({ extensions }: Certificate, ...any: NetscapeType[]): boolean =>
  allows(extensions.get('nsCertType'), any);

/** Whether the certificate may act as a CA. Path validation asks more of any but the root. */
export function caFitness(certificate: Certificate): Fitness {
  const { extensions } = certificate;
  if (!usage(certificate, 'keyCertSign')) return 'no';
  const constraints = extensions.get('basicConstraints');
  if (constraints) return when(constraints.ca);
  if (certificate.version === 1 && certificate.subject.equals(certificate.issuer)) return 'version-1-root';
  if (extensions.get('keyUsage')) return 'key-usage-only';
  return extensions.get('nsCertType') && netscape(certificate, 'sslCA', 'emailCA', 'objCA') ? 'netscape-ca' : 'no';
}

function caFor(certificate: Certificate, type: NetscapeType): Fitness {
  const fitness = caFitness(certificate);
  return fitness === 'netscape-ca' && !netscape(certificate, type) ? 'no' : fitness;
}

const GATED_CRYPTO = ['2.16.840.1.113730.4.1', '1.3.6.1.4.1.311.10.3.3'];

function tls(certificate: Certificate, asCa: boolean, side: 'client' | 'server', usages: KeyUsage[]): Fitness {
  if (!extended(certificate, ...(side === 'client' ? ['clientAuth'] : ['serverAuth', ...GATED_CRYPTO]))) return 'no';
  if (asCa) return when(caFor(certificate, 'sslCA') !== 'no');
  return when(usage(certificate, ...usages) && netscape(certificate, side));
}

function mail(certificate: Certificate, asCa: boolean, usages: KeyUsage[]): Fitness {
  if (!extended(certificate, 'emailProtection')) return 'no';
  if (asCa) return caFor(certificate, 'emailCA');
  if (!usage(certificate, ...usages)) return 'no';
  if (netscape(certificate, 'email')) return 'yes';
  return netscape(certificate, 'client') ? 'ssl-client-as-mail' : 'no';
}

/** RFC 3161 section 2.3. */
function signsTimeStamps({ extensions }: Certificate): boolean {
  const usages = extensions.get('keyUsage') ?? ['digitalSignature'];
  const [purpose, ...others] = extensions.get('extendedKeyUsage') ?? [];
  return (
    usages.length > 0 &&
    usages.every((bit) => bit === 'digitalSignature' || bit === 'nonRepudiation') &&
    purpose === 'timeStamping' &&
    others.length === 0 &&
    extensions.find('extendedKeyUsage')!.critical
  );
}

export interface PurposeRow {
  readonly title: string;
  /** The use that a root's trust settings must allow. */
  readonly trust?: KeyPurpose;
  check(certificate: Certificate, asCa: boolean): Fitness;
}

const rows = {
  sslclient: {
    title: 'SSL client',
    trust: 'clientAuth',
    check: (certificate, asCa) => tls(certificate, asCa, 'client', ['digitalSignature', 'keyAgreement']),
  },
  sslserver: {
    title: 'SSL server',
    trust: 'serverAuth',
    check: (certificate, asCa) =>
      tls(certificate, asCa, 'server', ['digitalSignature', 'keyEncipherment', 'keyAgreement']),
  },
  nssslserver: {
    title: 'Netscape SSL server',
    trust: 'serverAuth',
    check: (certificate, asCa) => tls(certificate, asCa, 'server', ['keyEncipherment']),
  },
  smimesign: {
    title: 'S/MIME signing',
    trust: 'emailProtection',
    check: (certificate, asCa) => mail(certificate, asCa, ['digitalSignature', 'nonRepudiation']),
  },
  smimeencrypt: {
    title: 'S/MIME encryption',
    trust: 'emailProtection',
    check: (certificate, asCa) => mail(certificate, asCa, ['keyEncipherment']),
  },
  crlsign: {
    title: 'CRL signing',
    check: (certificate, asCa) => (asCa ? caFitness(certificate) : when(usage(certificate, 'cRLSign'))),
  },
  any: { title: 'Any Purpose', check: () => 'yes' },
  // A responder's own certificate is judged with the response, RFC 6960 section 4.2.2.2.
  ocsphelper: {
    title: 'OCSP helper',
    trust: 'OCSPSigning',
    check: (certificate, asCa) => (asCa ? caFitness(certificate) : 'yes'),
  },
  timestampsign: {
    title: 'Time Stamp signing',
    trust: 'timeStamping',
    check: (certificate, asCa) => (asCa ? caFitness(certificate) : when(signsTimeStamps(certificate))),
  },
} satisfies Record<string, PurposeRow>;

export type Purpose = keyof typeof rows;

export const purposes: Readonly<Record<Purpose, PurposeRow>> = rows;

export const PURPOSES: readonly string[] = Object.keys(rows);

/** Whether the certificate's own extensions allow a purpose or, with `ca`, allow it to issue for that purpose. */
export function fitsPurpose(
  given: CertificateSource,
  purpose: Purpose,
  options: { readonly ca?: boolean } = {},
): boolean {
  checkArgument(purpose, 'purpose', 'string');
  checkOptions(options, { ca: 'boolean' });
  const { ca = false } = options;
  const certificate = asCertificate(given);
  checkOptionChoice('purpose', purpose, PURPOSES);
  return purposes[purpose].check(certificate, ca) !== 'no';
}
