import type { OidTable } from '@cipherbay/core/asn1';
import { decodeSpki } from '@cipherbay/core/keys/formats';
import {
  type Certificate,
  type Extension,
  type GeneralName,
  matchesEmail,
  matchesHost,
  matchesIp,
  parseIpAddress,
} from '@cipherbay/pki';
import { hexInteger, narrowText, purposes, slashName, timeText, upperHex } from '@cipherbay/pki/internal';
import { certificateText, extensionsText, nameText, type TextOptions } from '@cipherbay/pki/text';
import { inOrderTyped, modulusOf, publicKeyPem } from './printing.ts';
import { usageError } from '../../framework/command.ts';
import { cRows } from '../../io/c-array.ts';
import { commonOids } from '../../io/oids.ts';
import { printable } from '../../io/printable.ts';
import type { X509Call } from './x509-flags.ts';

type Report = (certificate: Certificate, call: X509Call) => string;

const VERDICTS = {
  no: 'No',
  yes: 'Yes',
  'ssl-client-as-mail': 'Yes (WARNING code=2)',
  'version-1-root': 'Yes (WARNING code=3)',
  'key-usage-only': 'Yes (WARNING code=4)',
  'netscape-ca': 'Yes (WARNING code=5)',
};

/** The extensions that `-ext` names, or all without it. */
export function namedExtensions(
  extensions: Iterable<Extension>,
  names: string | undefined,
  oids: OidTable,
): Extension[] {
  const wanted = names?.split(',').map((name) => oids.find(name.trim())?.oid ?? name.trim());
  return Array.from(extensions).filter(({ oid }) => !wanted || wanted.includes(oid));
}

function distinctLines(texts: readonly string[]): string {
  return Array.from(new Set(texts), (text) => (text ? `${narrowText(text)}\n` : '')).join('');
}

const textsOf = (names: readonly GeneralName[] | undefined, wanted: 'email' | 'uri'): string[] =>
  names?.flatMap(({ type, value }) => (type === wanted ? [value] : [])) ?? [];

function cSource({ subject, issuer, publicKeyInfo, der }: Certificate): string {
  const array = (name: string, bytes: Uint8Array): string =>
    `unsigned char the_${name}[${bytes.length}] = {\n    ${cRows(bytes).join(',\n    ')}\n};\n`;
  // A name must not be able to end the comment.
  const comment = ` * Subject: ${slashName(subject)}\n * Issuer:  ${slashName(issuer)}`.replaceAll('*/', '* /');
  return `/*\n${comment}\n */\n${array('subject_name', subject.der)}${array('public_key', publicKeyInfo.der)}${array('certificate', der)}`;
}

const styleOf = ({ flags, io, registry }: X509Call): TextOptions => ({
  registry,
  names: flags.nameopt,
  fields: flags.certopt,
  oids: commonOids(io),
});

const reports = {
  text: (certificate, call) => certificateText(certificate, styleOf(call)),
  serial: ({ serialNumber }) => `serial=${hexInteger(serialNumber)}\n`,
  next_serial: ({ serialNumber }) => `${hexInteger(serialNumber + 1n)}\n`,
  subject: ({ subject }, call) => `subject=${nameText(subject, styleOf(call))}\n`,
  issuer: ({ issuer }, call) => `issuer=${nameText(issuer, styleOf(call))}\n`,
  startdate: (certificate, { flags }) => `notBefore=${timeText(() => certificate.notBefore, flags.dateopt)}\n`,
  enddate: (certificate, { flags }) => `notAfter=${timeText(() => certificate.notAfter, flags.dateopt)}\n`,
  email: ({ subject, extensions }) =>
    distinctLines([
      ...subject.getAll('emailAddress').filter((address) => !/[^\0-\xff]/.test(address)),
      ...textsOf(extensions.get('subjectAltName'), 'email'),
    ]),
  ocsp_uri({ extensions }) {
    const responders = extensions.get('authorityInfoAccess')?.filter(({ method }) => method === 'OCSP');
    return distinctLines(
      textsOf(
        responders?.map(({ location }) => location),
        'uri',
      ),
    );
  },
  ocspid({ subject, publicKeyInfo }, { registry }) {
    const hash = (bytes: Uint8Array): string => upperHex(registry.digest('sha1').hash(bytes));
    return `        Subject OCSP hash: ${hash(subject.der)}\n        Public key OCSP hash: ${hash(publicKeyInfo.key)}\n`;
  },
  ext({ extensions }, { flags, io }) {
    const oids = commonOids(io);
    const chosen = namedExtensions(extensions, flags.ext, oids);
    if (chosen.length === 0) io.stderr.print('No extensions in certificate\n');
    return extensionsText(chosen, { oids });
  },
  purpose(certificate) {
    const lines = Object.values(purposes).flatMap((purpose) => [
      `${purpose.title} : ${VERDICTS[purpose.check(certificate, false)]}\n`,
      `${purpose.title} CA : ${VERDICTS[purpose.check(certificate, true)]}\n`,
    ]);
    return `Certificate purposes:\n${lines.join('')}`;
  },
  pubkey: ({ publicKeyInfo }) => publicKeyPem(publicKeyInfo),
  modulus({ publicKeyInfo }, { registry }) {
    const key = decodeSpki(publicKeyInfo.der, { registry });
    const value = key.type === 'dsa' ? key.y.toString(16).toUpperCase() : modulusOf(key);
    return `Modulus=${value ?? 'No modulus for this public key type'}\n`;
  },
  fingerprint(certificate, { flags, given, registry }) {
    const label = given.findLast(({ name }) => name === 'digest')?.typed ?? 'SHA1';
    return `${label} Fingerprint=${upperHex(certificate.fingerprint(registry, flags.digest ?? 'sha1'), ':')}\n`;
  },
  subject_hash: ({ subject }, { registry }) => `${subject.hash(registry)}\n`,
  issuer_hash: ({ issuer }, { registry }) => `${issuer.hash(registry)}\n`,
  subject_hash_old: ({ subject }, { registry }) => `${subject.hash(registry, { old: true })}\n`,
  issuer_hash_old: ({ issuer }, { registry }) => `${issuer.hash(registry, { old: true })}\n`,
  alias: ({ trust }) => `${printable(trust?.alias ?? '<No Alias>')}\n`,
  C: cSource,
} satisfies Record<string, Report>;

/** What the printing flags ask for, in the order typed. */
export function reportsOn(certificate: Certificate, call: X509Call): string {
  const given = call.given.flatMap(({ name }) =>
    name === 'dates' ? [{ name: 'startdate' }, { name: 'enddate' }] : { name },
  );
  return inOrderTyped(given, reports)
    .map((name) => (reports[name] as Report)(certificate, call))
    .join('');
}

export function identityChecks(certificate: Certificate, { flags }: X509Call): string {
  if (flags.checkip !== undefined && !parseIpAddress(flags.checkip))
    throw usageError(`"${flags.checkip}" is not an IP address`);
  const checks = [
    ['Hostname', flags.checkhost, matchesHost],
    ['Email', flags.checkemail, matchesEmail],
    ['IP', flags.checkip, matchesIp],
  ] as const;
  return checks
    .map(([label, name, matches]) =>
      name === undefined
        ? ''
        : `${label} ${printable(name)} does${matches(certificate, name) ? '' : ' NOT'} match certificate\n`,
    )
    .join('');
}
