// Whether a certificate is for a host, an address or a mailbox: RFC 9525, and RFC 5280 section 7.5.

import { parseAsn1 } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import { checkArgument } from '@cipherbay/core/internal';
import { foldCase } from '../names/fold.ts';
import { type GeneralName, toAsciiHost } from '../names/general-name.ts';
import { parseIpAddress } from '../names/ip-address.ts';
import type { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { asCertificate, type CertificateSource } from '../x509/sources.ts';

/** RFC 9598. */
const UTF8_MAILBOX = '1.3.6.1.5.5.7.8.9';
const SERVICE_NAME = '1.3.6.1.5.5.7.8.7';

/** The alternative names, with an internationalised mailbox as an e-mail address. A damaged one is empty. */
export function alternativeNames({ extensions }: Certificate): GeneralName[] {
  return (extensions.get('subjectAltName') ?? []).map((name) =>
    name.type === 'otherName' && name.value.oid === UTF8_MAILBOX
      ? { type: 'email', value: unlessMalformed(() => parseAsn1(name.value.der).string()) ?? '' }
      : name,
  );
}

const textsOf = (certificate: Certificate, type: 'dns' | 'email'): string[] =>
  alternativeNames(certificate).flatMap((name) => (name.type === type ? [name.value] : []));

/** The common names that have the form of a host name. */
export const commonHostNames = ({ subject }: Certificate): string[] =>
  subject.getAll('CN').filter((name) => toAsciiHost(name) === name);

const namesService = (name: GeneralName): boolean =>
  name.type === 'uri' || (name.type === 'otherName' && name.value.oid === SERVICE_NAME);

/**
 * RFC 9525 has dropped the common name, but `req -subj /CN=host` still makes certificates that have no other. So it
 * counts where RFC 6125 section 6.4.4 allows: beside no host name, URI or service name.
 */
function hostNames(certificate: Certificate): string[] {
  const listed = textsOf(certificate, 'dns');
  return listed.length > 0 || alternativeNames(certificate).some(namesService) ? listed : commonHostNames(certificate);
}

/** The part before the last `@` as it is, and the domain after it in lower-case ASCII. */
export function splitMailbox(address: string): [local: string, domain: string] | undefined {
  const at = address.lastIndexOf('@');
  const domain = at > 0 ? toAsciiHost(address.slice(at + 1)) : undefined;
  return domain === undefined ? undefined : [address.slice(0, at), foldCase(domain)];
}

/** Whether the certificate is for this IPv4 or IPv6 address. */
export function matchesIp(given: CertificateSource, ip: string): boolean {
  checkArgument(ip, 'ip', 'string');
  const certificate = asCertificate(given);
  const address = parseIpAddress(ip);
  return (
    address !== undefined &&
    alternativeNames(certificate).some(({ type, value }) => type === 'ip' && equalBytes(value, address))
  );
}

/** Whether a name in a certificate stands for this host name. */
export function namesHost(name: string, host: string): boolean {
  const wanted = foldCase(toAsciiHost(host.replace(/\.$/, '')) ?? '');
  const wildcard = /^[^.]+(\.[^.]+\..+)$/.exec(wanted)?.[1];
  return wanted !== '' && (foldCase(name) === wanted || (wildcard !== undefined && foldCase(name) === `*${wildcard}`));
}

/**
 * Whether the certificate is for this host name or IP address. A wildcard stands for exactly the first label, and
 * needs two more after it. To trust a host, pass it to `verifyCertificate`, which also applies name constraints.
 */
export function matchesHost(given: CertificateSource, host: string): boolean {
  checkArgument(host, 'host', 'string');
  const certificate = asCertificate(given);
  if (parseIpAddress(host)) return matchesIp(certificate, host);
  return hostNames(certificate).some((name) => namesHost(name, host));
}

/** Whether the certificate is for this e-mail address. Letter case counts before the `@` only. */
export function matchesEmail(given: CertificateSource, email: string): boolean {
  checkArgument(email, 'email', 'string');
  const certificate = asCertificate(given);
  const wanted = splitMailbox(email)?.join('@');
  const listed = textsOf(certificate, 'email');
  const addresses = listed.length > 0 ? listed : certificate.subject.getAll('emailAddress');
  return wanted !== undefined && addresses.some((address) => splitMailbox(address)?.join('@') === wanted);
}
