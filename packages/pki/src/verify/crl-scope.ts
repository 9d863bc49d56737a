// Which CRLs speak for which certificates: RFC 5280 sections 5.2.4 and 6.3.3 (b) to (d).

import { equalBytes } from '@cipherbay/core/bytes';
import {
  type DistributionPoint,
  type DistributionPointName,
  REASON_FLAGS,
  type ReasonFlag,
} from '../extensions/revocation.ts';
import { type GeneralName, sameName } from '../names/general-name.ts';
import { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { isSoundName } from './well-formed.ts';

export const ALL_REASONS: readonly ReasonFlag[] = REASON_FLAGS.filter((reason) => reason !== 'unused');

const directoryNames = (names: readonly GeneralName[] = []): Name[] =>
  names.flatMap(({ type, value }) => (type === 'directoryName' ? [value] : []));

function fullNames({ type, value }: DistributionPointName, crlIssuer: Name): readonly GeneralName[] {
  return type === 'fullName' ? value : [{ type: 'directoryName', value: Name.from([...crlIssuer.rdns, value]) }];
}

/** Those other than its issuer whose CRLs the certificate points to. */
export const crlIssuersOf = ({ extensions }: Certificate): Name[] =>
  (extensions.get('crlDistributionPoints') ?? []).flatMap(({ crlIssuer }) => directoryNames(crlIssuer));

/** The certificate's distribution points, and the one that its issuer's names imply. */
function distributionPointsOf({ issuer, extensions }: Certificate): DistributionPoint[] {
  const others = unlessMalformed(() => extensions.get('issuerAltName'))?.filter(isSoundName) ?? [];
  const implied: DistributionPoint = {
    name: { type: 'fullName', value: [{ type: 'directoryName', value: issuer }, ...others] },
  };
  return [...(extensions.get('crlDistributionPoints') ?? []), implied];
}

function isPublishedAt(crl: Crl, point: DistributionPoint, certificate: Certificate): boolean {
  const { name, indirect } = crl.extensions.get('issuingDistributionPoint') ?? {};
  const issuers = point.crlIssuer ? (indirect ? directoryNames(point.crlIssuer) : []) : [certificate.issuer];
  if (!issuers.some((issuer) => issuer.equals(crl.issuer))) return false;
  if (!name) return true;
  const wanted = point.name ? fullNames(point.name, crl.issuer) : (point.crlIssuer ?? []);
  return fullNames(name, crl.issuer).some((own) => wanted.some((other) => sameName(own, other)));
}

/** The reasons for which the certificate would be on this CRL if it were revoked. None, if it is out of scope. */
export function reasonsCovered(crl: Crl, certificate: Certificate): ReasonFlag[] {
  const scope = crl.extensions.get('issuingDistributionPoint') ?? {};
  const isCa = certificate.extensions.get('basicConstraints')?.ca;
  if (scope.onlyAttributeCertificates || (isCa ? scope.onlyUserCertificates : scope.onlyCaCertificates)) return [];
  const points = distributionPointsOf(certificate).filter((point) => isPublishedAt(crl, point, certificate));
  const allows = (reasons: readonly ReasonFlag[] | undefined, reason: ReasonFlag): boolean =>
    reasons?.includes(reason) ?? true;
  return ALL_REASONS.filter(
    (reason) => allows(scope.onlySomeReasons, reason) && points.some(({ reasons }) => allows(reasons, reason)),
  );
}

export const isDelta = (crl: Crl): boolean => crl.extensions.get('deltaCrlIndicator') !== undefined;

const valueOf = (crl: Crl, name: string): Uint8Array => crl.extensions.find(name)?.value ?? new Uint8Array(0);
const share = (a: Crl, b: Crl, name: string): boolean => equalBytes(valueOf(a, name), valueOf(b, name));

export const hasSameScope = (a: Crl, b: Crl): boolean =>
  a.issuer.equals(b.issuer) && share(a, b, 'issuingDistributionPoint');

/** Whether `delta` brings the complete CRL `base` up to date. */
export function updates(delta: Crl, base: Crl): boolean {
  const [since, number, baseNumber] = [
    delta.extensions.get('deltaCrlIndicator'),
    delta.extensions.get('crlNumber'),
    base.extensions.get('crlNumber'),
  ];
  if (since === undefined || number === undefined || baseNumber === undefined) return false;
  return (
    since <= baseNumber &&
    baseNumber < number &&
    hasSameScope(delta, base) &&
    share(delta, base, 'authorityKeyIdentifier')
  );
}
