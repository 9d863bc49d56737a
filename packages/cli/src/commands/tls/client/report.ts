// What s_client says about a connection, in OpenSSL's layout.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { oids, parseAsn1 } from '@cipherbay/core/asn1';
import { hexDump } from '@cipherbay/core/internal';
import { Certificate, Name } from '@cipherbay/pki';
import { reasonText } from '@cipherbay/pki/internal';
import { OcspResponse, ocspResponseText } from '@cipherbay/pki/ocsp';
import { certificateJson, dateText } from '@cipherbay/pki/text';
import type { ConnectionInfo, CredentialRequest, MessageTrace, TlsConnection, TlsContext } from '@cipherbay/ssl';
import { certificate12, certificate13, decodeMessage } from '@cipherbay/ssl/internal';
import { printable } from '../../../io/printable.ts';
import type { Observer } from '../../../tls/observer.ts';
import { sessionText, verifyCodeLine } from '../../../tls/session-text.ts';
import {
  briefPeerText,
  cipherLine,
  exporterText,
  lines,
  namesText,
  peerSignatureText,
  renegotiationLine,
  schemesText,
  showName,
  temporaryKeyLine,
  verificationLine,
  verifyResultOf,
} from '../../../tls/summary.ts';
import type { Client } from './flags.ts';

/** A handshake, which has no `connection` if it failed. */
export interface Outcome {
  readonly context: TlsContext;
  readonly observer: Observer;
  readonly connection?: TlsConnection;
  /** What the server wants of our certificate, which matters most when the handshake fails for lack of one. */
  readonly request?: CredentialRequest;
}

/** The peer's bytes may be anything, and a report must still come out. */
function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof CipherbayError) return undefined;
    throw error;
  }
}

function certificatesIn({ version, bytes }: MessageTrace): Certificate[] {
  const message = { type: certificate12.type, bytes };
  const chain =
    version === 'TLSv1.3'
      ? decodeMessage(certificate13, message).entries.map(({ der }) => der)
      : decodeMessage(certificate12, message);
  return chain.map((der) => new Certificate(der));
}

function chainOf({ connection, observer: { certificateMessage: message } }: Outcome): readonly Certificate[] {
  return connection?.info?.peerCertificates ?? (message && unlessDamaged(() => certificatesIn(message))) ?? [];
}

const keyBits = (registry: Registry, certificate: Certificate): number | undefined =>
  unlessDamaged(() => certificate.publicKey(registry).bits);

function chainEntry({ flags, registry }: Client, certificate: Certificate, depth: number): string {
  const { subject, issuer, publicKeyInfo, signatureAlgorithm, notBefore, notAfter } = certificate;
  const key = `${oids.shortName(publicKeyInfo.algorithm.oid)}, ${keyBits(registry, certificate) ?? 0} (bit)`;
  return lines(
    `${String(depth).padStart(2)} s:${showName(subject, flags)}`,
    `   i:${showName(issuer, flags)}`,
    `   a:PKEY: ${key}; sigalg: ${oids.shortName(signatureAlgorithm.oid)}`,
    `   v:NotBefore: ${dateText(notBefore)}; NotAfter: ${dateText(notAfter)}`,
    flags.showcerts && certificate.toPem(),
  );
}

function chainText(client: Client, chain: readonly Certificate[]): string {
  const [leaf] = chain;
  if (!leaf) return lines('---', 'no peer certificate available');
  return lines(
    '---',
    'Certificate chain',
    ...chain.map((it, depth) => unlessDamaged(() => chainEntry(client, it, depth)) ?? ` ${depth} (damaged)`),
    '---',
    'Server certificate',
    !client.flags.showcerts && leaf.toPem(),
    unlessDamaged(() => namesText(leaf, client.flags)),
  );
}

function requestText({ flags }: Client, { context: { algorithms }, request }: Outcome): string {
  const { authorities = [], signatureSchemes = [] } = request ?? {};
  return lines(
    authorities.length > 0 ? 'Acceptable client certificate CA names' : 'No client certificate CA names sent',
    ...authorities.map((der) => unlessDamaged(() => showName(new Name(parseAsn1(der)), flags))),
    schemesText('Requested Signature Algorithms', signatureSchemes, algorithms.clientSignatureSchemes),
  );
}

export function stapleText({ ocspResponse }: ConnectionInfo): string {
  if (!ocspResponse) return 'OCSP response: no response sent\n';
  const text = unlessDamaged(() => ocspResponseText(new OcspResponse(ocspResponse)));
  const rule = '======================================';
  return lines('OCSP response: ', rule, text ?? hexDump(ocspResponse), rule);
}

/** Without `full`, the part about the certificates is left out. */
export function summaryText(client: Client, outcome: Outcome, full: boolean): string {
  const { observer, connection } = outcome;
  const { info, session } = connection ?? {};
  const chain = chainOf(outcome);
  const result = info ? verifyResultOf(info) : observer.verifyResult;
  const bits = chain[0] && keyBits(client.registry, chain[0]);
  const is13 = info?.version === 'TLSv1.3';
  const peer = (): string =>
    lines(
      chainText(client, chain),
      '---',
      requestText(client, outcome),
      info && peerSignatureText(info),
      info && temporaryKeyLine(info),
      '---',
      `SSL handshake has read ${observer.bytesRead} bytes and written ${observer.bytesWritten} bytes`,
      verificationLine(result),
    );
  return lines(
    full && peer(),
    '---',
    cipherLine(info),
    bits !== undefined && `Server public key is ${bits} bit`,
    renegotiationLine(info),
    'Compression: NONE',
    'Expansion: NONE',
    info?.alpn === undefined ? 'No ALPN negotiated' : `ALPN protocol: ${printable(info.alpn)}`,
    (is13 || !info) && 'Early data was not sent',
    session && !is13 ? sessionText(session) : verifyCodeLine(result),
    connection && exporterText(connection, client.flags),
    '---',
  );
}

export function briefText({ flags }: Client, info: ConnectionInfo): string {
  return lines(
    'CONNECTION ESTABLISHED',
    `Protocol version: ${info.version}`,
    `Ciphersuite: ${info.suite.name}`,
    schemesText('Requested Signature Algorithms', info.certificateRequest?.signatureSchemes ?? []),
    briefPeerText(info, flags),
    temporaryKeyLine(info),
  );
}

export function summaryJson(info: ConnectionInfo, registry: Registry): object {
  const result = verifyResultOf(info);
  return {
    version: info.version,
    suite: info.suite.name,
    group: info.group?.name ?? null,
    signatureScheme: info.peerSignatureScheme?.name ?? null,
    serverName: info.serverName ?? null,
    alpn: info.alpn ?? null,
    resumed: info.resumed,
    verification: { trusted: result === 0, number: result, message: reasonText(result) },
    certificates: info.peerCertificates.map((certificate) => certificateJson(registry, certificate)),
  };
}
