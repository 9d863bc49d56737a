// Certificates are decoded as they are used. This decodes, once, all that validation will use.

import type { GeneralName } from '../names/general-name.ts';
import type { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';
import type { VerifyReason } from './reasons.ts';

const USED = [
  'basicConstraints',
  'keyUsage',
  'extendedKeyUsage',
  'nsCertType',
  'subjectAltName',
  'subjectKeyIdentifier',
  'authorityKeyIdentifier',
  'nameConstraints',
  'crlDistributionPoints',
  'proxyCertInfo',
] as const;

export const isSoundName = ({ type, value }: GeneralName): boolean =>
  type !== 'directoryName' || unlessMalformed(() => value.canonical) !== undefined;

function nestedNames({ extensions }: Certificate): GeneralName[] {
  const { permitted = [], excluded = [] } = extensions.get('nameConstraints') ?? {};
  return [
    ...(extensions.get('subjectAltName') ?? []),
    ...(extensions.get('authorityKeyIdentifier')?.issuer ?? []),
    ...[...permitted, ...excluded].map(({ base }) => base),
    ...(extensions.get('crlDistributionPoints') ?? []).flatMap(({ name, crlIssuer = [] }) =>
      name?.type === 'fullName' ? [...name.value, ...crlIssuer] : crlIssuer,
    ),
  ];
}

function hasSoundExtensions(certificate: Certificate): boolean {
  const { extensions } = certificate;
  for (const name of USED) extensions.get(name);
  const namesDecode = nestedNames(certificate).every(isSoundName);
  return namesDecode && new Set(Array.from(extensions, ({ oid }) => oid)).size === extensions.size;
}

const parts: [VerifyReason, (certificate: Certificate) => unknown][] = [
  ['bad-name', ({ subject, issuer }) => subject.canonical && issuer.canonical],
  ['bad-not-before', ({ notBefore }) => notBefore],
  ['bad-not-after', ({ notAfter }) => notAfter],
  [
    'bad-signature',
    ({ version, serialNumber, publicKeyInfo, signatureAlgorithm, signature }) => [
      version,
      serialNumber,
      publicKeyInfo,
      signatureAlgorithm,
      signature,
    ],
  ],
  ['bad-extension', hasSoundExtensions],
];

const judged = new WeakMap<Certificate, VerifyReason | undefined>();

/** What makes the certificate unfit for any path, if anything does. */
export function damageOf(certificate: Certificate): VerifyReason | undefined {
  if (!judged.has(certificate))
    judged.set(certificate, parts.find(([, read]) => !unlessMalformed(() => read(certificate)))?.[0]);
  return judged.get(certificate);
}
