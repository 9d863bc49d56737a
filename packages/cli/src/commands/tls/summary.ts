// The lines about a connection that s_client and s_server both print, in OpenSSL's words. A line that does not apply is empty.

import { CipherbayError } from '@cipherbay/core';
import { parseAsn1 } from '@cipherbay/core/asn1';
import { type Certificate, Name } from '@cipherbay/pki';
import { inlineName, orDamaged, reasonText, upperHex } from '@cipherbay/pki/internal';
import { nameText } from '@cipherbay/pki/text';
import {
  type CipherSuite,
  type ConnectionInfo,
  type NamedGroup,
  type SignatureScheme,
  signatureSchemes,
  type TlsConnection,
} from '@cipherbay/ssl';
import { extensionTypes } from '@cipherbay/ssl/internal';
import type { FlagValues } from '../../framework/command.ts';
import type { reportFlags } from './flags.ts';

export type ReportFlags = FlagValues<typeof reportFlags> & { readonly verify_hostname: string | undefined };

/** As much as a handshake has settled, which is less if it failed. */
export type Settled = Partial<ConnectionInfo>;

export const lines = (...texts: readonly (string | false | undefined)[]): string =>
  texts.map((text) => (text ? `${text.replace(/\n$/, '')}\n` : '')).join('');

/** The peer's bytes may be anything, and a report must still come out. */
export function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof CipherbayError) return undefined;
    throw error;
  }
}

export const hexId = (id: number): string => `0x${id.toString(16).toUpperCase().padStart(4, '0')}`;

export const showName = (name: Name, flags: Pick<ReportFlags, 'nameopt'>): string =>
  orDamaged(() => inlineName(name, { names: flags.nameopt }));

export function namesText({ subject, issuer }: Certificate, flags: ReportFlags): string {
  const style = { names: flags.nameopt };
  return lines(`subject=${nameText(subject, style)}`, `issuer=${nameText(issuer, style)}`);
}

/** The CAs from which the peer would take a certificate for our role. */
export function authoritiesText(role: 'client' | 'server', names: readonly Uint8Array[], flags: ReportFlags): string {
  return lines(
    names.length > 0 ? `Acceptable ${role} certificate CA names` : `No ${role} certificate CA names sent`,
    ...names.map((der) => unlessDamaged(() => showName(new Name(parseAsn1(der)), flags))),
  );
}

export const suiteVersion = ({ since }: CipherSuite): string => (since === 'TLSv1' ? 'TLSv1.0' : since);

export function cipherLine({ suite, resumed }: Settled): string {
  return `${resumed ? 'Reused' : 'New'}, ${suite ? suiteVersion(suite) : '(NONE)'}, Cipher is ${suite?.name ?? '(NONE)'}`;
}

export const renegotiationLine = (isSupported: boolean | undefined): string =>
  `Secure Renegotiation IS${isSupported ? '' : ' NOT'} supported`;

/** OpenSSL's number for the last thing that was wrong with the peer's chain, or 0. */
export function verifyResultOf({ verification }: ConnectionInfo): number {
  return (verification?.failure ?? verification?.overridden.at(-1))?.number ?? 0;
}

export const verificationLine = (result: number): string =>
  result === 0 ? 'Verification: OK' : `Verification error: ${reasonText(result)}`;

/** Which of a certificate's names, perhaps a wildcard, stood for the host. */
function matchedName({ subject, extensions }: Certificate, host: string): string | undefined {
  const listed = extensions.get('subjectAltName')?.flatMap(({ type, value }) => (type === 'dns' ? [value] : []));
  const accepted = [host, host.replace(/^[^.]+/, '*')].map((name) => name.toLowerCase());
  return (listed?.length ? listed : subject.getAll('CN')).find((name) => accepted.includes(name.toLowerCase()));
}

export function verificationText(info: ConnectionInfo, { verify_hostname: host }: ReportFlags): string {
  const [result, [leaf]] = [verifyResultOf(info), info.peerCertificates];
  const name = result === 0 && !info.resumed && leaf && host && matchedName(leaf, host);
  return lines(verificationLine(result), name && `Verified peername: ${name}`);
}

const POINT_FORMATS = ['uncompressed', 'ansiX962_compressed_prime', 'ansiX962_compressed_char2'];

export function pointFormatsLine({ version, peerExtensions }: ConnectionInfo): string | undefined {
  const formats = peerExtensions.find(({ type }) => type === extensionTypes.ec_point_formats)?.data.subarray(1);
  if (!formats || version === 'TLSv1.3') return undefined;
  const names = Array.from(formats, (format) => POINT_FORMATS[format] ?? `unknown(${format})`);
  return `Supported Elliptic Curve Point Formats: ${names.join(':')}`;
}

function schemeName(id: number): string {
  const scheme = signatureSchemes.find((known) => known.id === id);
  if (!scheme) return hexId(id);
  return /^(?:ed|rsa_pss_pss)/.test(scheme.name) ? scheme.name : scheme.alias;
}

/** The schemes that the peer listed and, given ours, those that both have. */
export function schemesText(title: string, theirs: readonly number[], ours?: readonly SignatureScheme[]): string {
  if (theirs.length === 0) return '';
  const shared = ours && theirs.filter((id) => ours.some((scheme) => scheme.id === id));
  return lines(
    `${title}: ${theirs.map(schemeName).join(':')}`,
    shared && `Shared ${title}: ${shared.map(schemeName).join(':')}`,
  );
}

export function peerSignatureText(
  { peerSignatureScheme: scheme }: Settled,
  [digestTitle, typeTitle] = ['Peer signing digest', 'Peer signature type'],
): string {
  if (!scheme) return '';
  const [type, digest] = scheme.alias.split('+');
  return lines(digest && `${digestTitle}: ${digest}`, `${typeTitle}: ${digest ? type : scheme.name}`);
}

export const groupName = ({ kind, name, aliases }: NamedGroup): string =>
  kind === 'montgomery' ? name.toLowerCase() : (aliases.at(-1) ?? name);

export function temporaryKeyLine({ group, dhBits }: Settled): string | undefined {
  if (!group) return dhBits ? `Server Temp Key: DH, ${dhBits} bits` : undefined;
  const names = {
    hybrid: group.name,
    montgomery: group.name,
    weierstrass: `ECDH, ${group.aliases[0] ?? group.name}`,
    ffdhe: 'DH',
  };
  return `Server Temp Key: ${names[group.kind]}, ${group.bits} bits`;
}

/** What `-brief` says about who the peer is. */
export function briefPeerText(info: ConnectionInfo, flags: ReportFlags): string {
  const [leaf] = info.peerCertificates;
  if (!leaf) return 'No peer certificate';
  return lines(
    `Peer certificate: ${showName(leaf.subject, flags)}`,
    info.peerSignatureScheme && !('digest' in info.peerSignatureScheme.params) && 'Hash used: UNDEF',
    peerSignatureText(info, ['Hash used', 'Signature type']),
    verificationText(info, flags),
  );
}

export function exporterText(connection: TlsConnection, flags: ReportFlags): string {
  const { keymatexport: label, keymatexportlen: length = 20 } = flags;
  if (label === undefined || connection.state !== 'open') return '';
  return lines(
    'Keying material exporter:',
    `    Label: '${label}'`,
    `    Length: ${length} bytes`,
    `    Keying material: ${upperHex(connection.exportKeyingMaterial(label, length))}`,
  );
}
