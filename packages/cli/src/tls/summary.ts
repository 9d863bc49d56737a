// The lines about a connection that s_client and s_server both print, in OpenSSL's words. A line that does not apply is empty.

import type { Certificate, Name } from '@cipherbay/pki';
import { reasonText, upperHex } from '@cipherbay/pki/internal';
import { nameText } from '@cipherbay/pki/text';
import {
  type CipherSuite,
  type ConnectionInfo,
  type NamedGroup,
  type SignatureScheme,
  signatureSchemes,
  type TlsConnection,
} from '@cipherbay/ssl';
import type { FlagValues } from '../framework/command.ts';
import type { reportFlags } from './flags.ts';

export type ReportFlags = FlagValues<typeof reportFlags>;

export const lines = (...texts: readonly (string | false | undefined)[]): string =>
  texts.map((text) => (text ? `${text.replace(/\n$/, '')}\n` : '')).join('');

export const hexId = (id: number): string => `0x${id.toString(16).toUpperCase().padStart(4, '0')}`;

export const showName = (name: Name, flags: Pick<ReportFlags, 'nameopt'>): string =>
  nameText(name, { names: flags.nameopt });

export function namesText({ subject, issuer }: Certificate, flags: ReportFlags): string {
  return lines(`subject=${showName(subject, flags)}`, `issuer=${showName(issuer, flags)}`);
}

export const suiteVersion = ({ since }: CipherSuite): string => (since === 'TLSv1' ? 'TLSv1.0' : since);

export function cipherLine(info: ConnectionInfo | undefined): string {
  if (!info) return 'New, (NONE), Cipher is (NONE)';
  return `${info.resumed ? 'Reused' : 'New'}, ${suiteVersion(info.suite)}, Cipher is ${info.suite.name}`;
}

export const renegotiationLine = (info: ConnectionInfo | undefined): string =>
  `Secure Renegotiation IS${info?.secureRenegotiation ? '' : ' NOT'} supported`;

/** OpenSSL's number for the last thing that was wrong with the peer's chain, or 0. */
export function verifyResultOf({ verification }: ConnectionInfo): number {
  return (verification?.failure ?? verification?.overridden.at(-1))?.number ?? 0;
}

export const verificationLine = (result: number): string =>
  result === 0 ? 'Verification: OK' : `Verification error: ${reasonText(result)}`;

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
  { peerSignatureScheme: scheme }: ConnectionInfo,
  [digestTitle, typeTitle] = ['Peer signing digest', 'Peer signature type'],
): string {
  if (!scheme) return '';
  const [type, digest] = scheme.alias.split('+');
  return lines(digest && `${digestTitle}: ${digest}`, `${typeTitle}: ${digest ? type : scheme.name}`);
}

export const groupName = ({ kind, name, aliases }: NamedGroup): string =>
  kind === 'montgomery' ? name.toLowerCase() : (aliases.at(-1) ?? name);

export function temporaryKeyLine({ group, dhBits }: ConnectionInfo): string | undefined {
  if (!group) return dhBits ? `Server Temp Key: DH, ${dhBits} bits` : undefined;
  const names = { hybrid: group.name, montgomery: group.name, weierstrass: `ECDH, ${group.aliases[0]}`, ffdhe: 'DH' };
  return `Server Temp Key: ${names[group.kind]}, ${group.bits} bits`;
}

/** What `-brief` says about who the peer is. */
export function briefPeerText(info: ConnectionInfo, flags: ReportFlags): string {
  const [leaf] = info.peerCertificates;
  if (!leaf) return 'No peer certificate';
  return lines(
    `Peer certificate: ${showName(leaf.subject, flags)}`,
    peerSignatureText(info, ['Hash used', 'Signature type']),
    verificationLine(verifyResultOf(info)),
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
