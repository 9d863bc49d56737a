// What s_server says about a connection, in OpenSSL's layout.

import { certificateText } from '@cipherbay/pki/text';
import {
  type ConnectionInfo,
  MemorySessionStore,
  namedGroups,
  sessionToPem,
  type TlsConnection,
  type TlsContext,
} from '@cipherbay/ssl';
import { authorityNames, decodeField, extensionTypes, suiteById } from '@cipherbay/ssl/internal';
import { printable } from '../../../io/printable.ts';
import { sessionText } from '../session-text.ts';
import {
  authoritiesText,
  briefPeerText,
  cipherLine,
  exporterText,
  groupName,
  hexId,
  lines,
  namesText,
  peerSignatureText,
  pointFormatsLine,
  renegotiationLine,
  schemesText,
  suiteVersion,
} from '../summary.ts';
import { show } from '../terminal.ts';
import type { Server } from './flags.ts';

const RENEGOTIATION_SIGNAL = 0xff;
const SIGNALS: Partial<Record<number, string>> = {
  [RENEGOTIATION_SIGNAL]: 'TLS_EMPTY_RENEGOTIATION_INFO_SCSV',
  0x5600: 'TLS_FALLBACK_SCSV',
};

const suiteName = (id: number): string => suiteById(id)?.name ?? SIGNALS[id] ?? hexId(id);

export function say({ flags, io }: Server, text: string): void {
  if (!flags.quiet && !flags.brief) show(io.stdout, text);
}

function sharedSuites({ algorithms }: TlsContext, { clientHello }: ConnectionInfo): string[] {
  return clientHello!.suites.filter((id) => algorithms.suites.some((suite) => suite.id === id)).map(suiteName);
}

function groupsLine(title: string, ids: readonly number[]): string | false {
  const names = ids.map((id) => {
    const group = namedGroups.find((known) => known.id === id);
    return group ? groupName(group) : hexId(id);
  });
  return names.length > 0 && `${title} groups: ${names.join(':')}`;
}

/** OpenSSL goes by the client's offer, even in TLS 1.3, which has no renegotiation. */
const offersRenegotiation = ({ clientHello, peerExtensions }: ConnectionInfo): boolean =>
  clientHello!.suites.includes(RENEGOTIATION_SIGNAL) ||
  peerExtensions.some(({ type }) => type === extensionTypes.renegotiation_info);

function offerText({ algorithms }: TlsContext, info: ConnectionInfo, formats?: string): string {
  const { signatureSchemes, groups } = info.clientHello!;
  const shared = groups.filter((id) => algorithms.groups.some((group) => group.id === id));
  return lines(
    schemesText('Signature Algorithms', signatureSchemes, algorithms.signatureSchemes),
    peerSignatureText(info),
    formats,
    groupsLine('Supported', groups),
    groupsLine('Shared', shared),
  );
}

/** The CAs that the client says it trusts. */
function requestedAuthorities({ peerExtensions }: ConnectionInfo, flags: Server['flags']): string | false {
  const data = peerExtensions.find(({ type }) => type === extensionTypes.certificate_authorities)?.data;
  const names = data ? decodeField(authorityNames, data, 'certificate_authorities') : [];
  return names.length > 0 && lines('---', authoritiesText('server', names, flags));
}

export function alpnText({ clientHello, alpn }: ConnectionInfo): string {
  if (alpn === undefined) return '';
  return lines(
    `ALPN protocols advertised by the client: ${printable(clientHello!.alpn.join(', '))}`,
    `ALPN protocols selected: ${printable(alpn)}`,
  );
}

export function connectionText({ flags }: Server, context: TlsContext, connection: TlsConnection): string {
  const { session } = connection;
  const info = connection.info!;
  const [leaf] = info.peerCertificates;
  return lines(
    session && sessionToPem(session),
    leaf && lines('Client certificate', leaf.toPem(), namesText(leaf, flags)),
    `Shared ciphers:${sharedSuites(context, info).join(':')}`,
    offerText(context, info, pointFormatsLine(info)),
    requestedAuthorities(info, flags),
    `CIPHER is ${info.suite.name}`,
    info.resumed && 'Reused session-id',
    renegotiationLine(offersRenegotiation(info)),
    exporterText(connection, flags),
  );
}

export function briefText({ flags }: Server, info: ConnectionInfo): string {
  const { suites, signatureSchemes, groups } = info.clientHello!;
  return lines(
    `Protocol version: ${info.version}`,
    `Client cipher list: ${suites.map(suiteName).join(':')}`,
    `Ciphersuite: ${info.suite.name}`,
    schemesText('Signature Algorithms', signatureSchemes),
    briefPeerText(info, flags),
    pointFormatsLine(info),
    groupsLine('Supported', groups),
  );
}

export function statisticsText({ statistics, sessionStore }: TlsContext): string {
  const { client, server, hits, misses, timeouts } = statistics;
  const store = sessionStore instanceof MemorySessionStore ? sessionStore : undefined;
  const counts = [
    [store?.size, 'items in the session cache'],
    [client.started, 'client connects (SSL_connect())'],
    [client.renegotiations, 'client renegotiates (SSL_connect())'],
    [client.finished, 'client connects that finished'],
    [server.started - server.renegotiations, 'server accepts (SSL_accept())'],
    [server.renegotiations, 'server renegotiates (SSL_accept())'],
    [server.finished, 'server accepts that finished'],
    [hits, 'session cache hits'],
    [misses, 'session cache misses'],
    [timeouts, 'session cache timeouts'],
    [0, 'callback cache hits'],
    [store?.evictions, `cache full overflows (${store?.maxSessions ?? 0} allowed)`],
  ] as const;
  return lines(...counts.map(([count = 0, what]) => `${String(count).padStart(4)} ${what}`));
}

function columns(cells: readonly string[], count: number, gap: string): string {
  return cells.map((cell, at) => `${cell}${at % count === count - 1 ? '\n' : gap}`).join('');
}

/** The page of `-www`. It leaves out the command line that OpenSSL's shows, which may hold a password or a PIN. */
export function statusPage(context: TlsContext, connection: TlsConnection): string {
  const { session } = connection;
  const info = connection.info!;
  const [leaf] = info.peerCertificates;
  const ours = context.algorithms.suites.map((suite) => `${suiteVersion(suite).padEnd(11)}:${suite.name.padEnd(25)} `);
  const shared = sharedSuites(context, info).map((name) => name.padEnd(26));
  const text = lines(
    's_server',
    renegotiationLine(offersRenegotiation(info)),
    'Ciphers supported in s_server binary',
    columns(ours, 2, ''),
    '---',
    'Ciphers common between both SSL end points:',
    columns(shared, 3, ' '),
    offerText(context, info),
    '---',
    cipherLine(info),
    session && sessionText(session),
    '---',
    statisticsText(context),
    '---',
    leaf
      ? lines('Client certificate', certificateText(leaf, { names: ['compat'] }), leaf.toPem())
      : 'no client certificate available',
  );
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return `<HTML><BODY BGCOLOR="#ffffff">\n<pre>\n\n${escaped}</pre></BODY></HTML>\r\n\r\n`;
}
