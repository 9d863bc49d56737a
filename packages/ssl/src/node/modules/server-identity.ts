// `tls.checkServerIdentity`: RFC 6125 section 6, on the object that `getPeerCertificate` gives.

import { isIP } from 'node:net';
import { CipherbayError } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { Certificate, parseIpAddress } from '@cipherbay/pki';
import { constrainedCommonNames } from '@cipherbay/pki/internal';
import type { PeerCertificate } from '../stream/peer-certificate.ts';
import { coded } from './arguments.ts';

/** A value that holds a comma is in quotes, as in JSON. */
function altNames(list: string, label: string): string[] {
  const entries = list.match(/(?:"(?:[^"\\]|\\.)*"|[^,]|,(?! ))+/g) ?? [];
  return entries
    .map((entry) => entry.replace(/^ /, ''))
    .filter((entry) => entry.startsWith(label))
    .map((entry) => entry.slice(label.length))
    .map((value) =>
      /^"(?:[^"\\\0-\x1f]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"$/.test(value) ? (JSON.parse(value) as string) : value,
    );
}

/** Only ASCII is folded, or a Kelvin sign would pass for a "k". */
const labelsOf = (name: string): string[] =>
  name
    .replace(/\.$/, '')
    .replace(/[A-Z]/g, (letter) => letter.toLowerCase())
    .split('.');

function matches(host: string, pattern: string): boolean {
  const [[first, ...rest], [wanted, ...wantedRest]] = [labelsOf(host), labelsOf(pattern)];
  if (!/^[!-~]+$/.test(pattern) || !wanted || wantedRest.includes('') || rest.length !== wantedRest.length)
    return false;
  if (!rest.every((label, place) => label === wantedRest[place])) return false;
  // A wildcard stands for no part of an A-label, and never for all of a top-level domain.
  if (!wanted.includes('*') || wanted.includes('xn--')) return first === wanted;
  const [before, after, ...more] = wanted.split('*') as [string, string];
  const fits = first!.length >= before.length + after.length && first!.startsWith(before) && first!.endsWith(after);
  return fits && more.length === 0 && rest.length >= 2;
}

function limitsHosts({ raw }: Partial<PeerCertificate>): boolean {
  const { permitted = [], excluded = [] } = (raw && new Certificate(raw).extensions.get('nameConstraints')) ?? {};
  return [...permitted, ...excluded].some(({ base }) => base.type === 'dns');
}

/** The chain was judged without the host, so a common name such as `bank.test.` has not met its name constraints. */
function escapesConstraints(name: string, leaf: Partial<PeerCertificate>): boolean {
  const issuers = new Set<PeerCertificate>();
  for (let next = leaf.issuerCertificate; next && !issuers.has(next); next = next.issuerCertificate) issuers.add(next);
  if (!leaf.raw || ![...issuers].some(limitsHosts)) return false;
  return !constrainedCommonNames(new Certificate(leaf.raw)).includes(name);
}

function mismatchOf(host: string, leaf: Partial<PeerCertificate>): string | undefined {
  const { subject, subjectaltname } = leaf;
  if (isIP(host)) {
    const [own, addresses] = [parseIpAddress(host), altNames(subjectaltname ?? '', 'IP Address:')];
    const isOwn = (other: Uint8Array | undefined): boolean =>
      own !== undefined && other !== undefined && equalBytes(own, other);
    return addresses.some((it) => isOwn(parseIpAddress(it)))
      ? undefined
      : `IP: ${host} is not in the cert's list: ${addresses.join(', ')}`;
  }
  const names = altNames(subjectaltname ?? '', 'DNS:');
  if (names.length > 0) {
    return names.some((name) => matches(host, name))
      ? undefined
      : `Host: ${host}. is not in the cert's altnames: ${subjectaltname}`;
  }
  if (!subject?.CN) return 'Cert does not contain a DNS name';
  return [subject.CN].flat().some((name) => matches(host, name) && !escapesConstraints(name, leaf))
    ? undefined
    : `Host: ${host}. is not cert's CN: ${String(subject.CN)}`;
}

export function checkServerIdentity(hostname: string, cert: Partial<PeerCertificate>): Error | undefined {
  // RFC 3490 section 3.1: a look-up takes these for dots too, so a wildcard must not stand for one.
  const host = String(hostname)
    .replace(/[\u3002\uff0e\uff61]/g, '.')
    .replace(/\.$/, '');
  const reason = mismatchOf(host, cert);
  if (reason === undefined) return undefined;
  const cause = new CipherbayError('ERR_TLS_CERTIFICATE', `the server's certificate is not for ${host}`);
  const error = new Error(`Hostname/IP does not match certificate's altnames: ${reason}`, { cause });
  return coded(error, 'ERR_TLS_CERT_ALTNAME_INVALID', { reason, host, cert });
}
