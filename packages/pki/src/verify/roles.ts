// Whether each certificate may stand where it does: RFC 5280 section 6.1.4 (k) to (o), and RFC 3820 section 4.

import { type ExtensionName, extensionName } from '../extensions/table.ts';
import type { Certificate } from '../x509/certificate.ts';
import { caFitness, fitsPurpose, type Purpose } from '../x509/purposes.ts';
import { explicitTrust } from './anchors.ts';
import { isSelfIssued } from './kinship.ts';
import type { Path } from './paths.ts';
import type { Fault, VerifyReason } from './reasons.ts';
import { strictFaults } from './strict.ts';
import type { Validation } from './validation.ts';

const COMMON_NAME = '2.5.4.3';

/** The extensions that validation acts on, which alone may be critical. */
const HANDLED = new Set<ExtensionName | undefined>([
  'basicConstraints',
  'keyUsage',
  'extendedKeyUsage',
  'nsCertType',
  'subjectAltName',
  'nameConstraints',
  'certificatePolicies',
  'policyMappings',
  'policyConstraints',
  'inhibitAnyPolicy',
  'crlDistributionPoints',
  'ocspNoCheck',
  'proxyCertInfo',
]);

const isProxy = ({ extensions }: Certificate): boolean => extensions.get('proxyCertInfo') !== undefined;

/** A CA that is kept to mail or TLS could otherwise make an authority, and backdate any signature. */
const mayStamp = ({ extensions }: Certificate): boolean =>
  extensions.get('extendedKeyUsage')?.some((use) => use === 'timeStamping' || use === 'anyExtendedKeyUsage') ?? true;

/** An anchor is trusted as it is, so older customs may mark it as a CA. Below it, only version 3's way counts. */
function isCa(certificate: Certificate, isAnchor: boolean, strict: boolean | undefined): boolean {
  const fitness = caFitness(certificate);
  return isAnchor && !strict ? fitness !== 'no' : fitness === 'yes' && certificate.version >= 3;
}

/** RFC 3820 section 4.1.4 (b): a proxy counts with all the proxies that its own length would allow below it. */
function proxiesIn(proxies: readonly Certificate[]): number {
  return proxies.reduce((count, { extensions }) => (extensions.get('proxyCertInfo')!.pathLength ?? count) + 1, 0);
}

function* proxyFaults(
  { subject, issuer, extensions }: Certificate,
  proxiesBelow: number,
): Generator<VerifyReason, void> {
  const [added, ...more] = subject.rdns.slice(issuer.rdns.length).flat();
  if (!subject.startsWith(issuer) || added?.oid !== COMMON_NAME || more.length > 0) yield 'proxy-name';
  if (extensions.get('basicConstraints')?.ca || extensions.find('subjectAltName') || extensions.find('issuerAltName'))
    yield 'bad-extension';
  if (proxiesBelow > (extensions.get('proxyCertInfo')!.pathLength ?? Infinity)) yield 'proxy-path-length';
}

function* faultsAt(
  { options, isAuthority }: Validation,
  { certificates: path, gap }: Path,
  depth: number,
  purpose: Purpose | undefined,
): Generator<VerifyReason, void> {
  const certificate = path[depth]!;
  const { extensions } = certificate;
  const isAnchor = !gap && depth === path.length - 1;
  // Proxies hang below the end entity, which otherwise is the leaf.
  const endEntity = path.findIndex((found, at) => !isProxy(found) || at === path.length - 1);

  const isUnhandled = ({ oid, critical }: { oid: string; critical: boolean }): boolean =>
    critical && !HANDLED.has(extensionName(oid));
  if (!options.unsafeIgnoreCriticalExtensions && [...extensions].some(isUnhandled)) yield 'unknown-critical-extension';
  if (isProxy(certificate) && (!options.allowProxies || depth > endEntity)) yield 'proxy-not-allowed';
  if (depth < endEntity) yield* proxyFaults(certificate, proxiesIn(path.slice(0, depth)));
  else if (depth > endEntity && !isCa(certificate, depth === path.length - 1, options.strict)) yield 'not-a-ca';
  else if (depth === endEntity && depth > 0 && caFitness(certificate) !== 'no') yield 'proxy-issued-by-ca';

  if (options.strict && path.length > 1) yield* strictFaults(certificate, depth === path.length - 1);
  const isVouchedFor = isAnchor && explicitTrust(certificate, purpose);
  const fits = !purpose || fitsPurpose(certificate, purpose, { ca: depth > endEntity });
  if (!isVouchedFor && (!fits || (isAuthority && !mayStamp(certificate)))) yield 'wrong-purpose';
  const casBelow = path.slice(endEntity + 1, depth).filter((below) => !isSelfIssued(below)).length;
  if (casBelow > (extensions.get('basicConstraints')?.pathLength ?? Infinity)) yield 'path-length';
}

export function* roleFaults(validation: Validation, path: Path, purpose: Purpose | undefined): Generator<Fault, void> {
  for (const depth of path.certificates.keys()) {
    for (const reason of faultsAt(validation, path, depth, purpose)) yield [depth, reason];
  }
}
