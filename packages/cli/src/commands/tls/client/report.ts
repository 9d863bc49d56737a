// What s_client says about a connection, in OpenSSL's layout.

import { type Registry } from '@cipherbay/core';
import { oids } from '@cipherbay/core/asn1';
import { hexDump } from '@cipherbay/core/internal';
import type { Certificate } from '@cipherbay/pki';
import { orDamaged, reasonText, timeText } from '@cipherbay/pki/internal';
import { OcspResponse, ocspResponseText } from '@cipherbay/pki/ocsp';
import { certificateJson } from '@cipherbay/pki/text';
import {
  type ConnectionInfo,
  type HandshakeProgress,
  type TlsConnection,
  type TlsContext,
  type TlsSession,
} from '@cipherbay/ssl';
import { certificateTypes, versionName, versionNumbers } from '@cipherbay/ssl/internal';
import { printable } from '../../../io/printable.ts';
import type { Observer } from '../observer.ts';
import { sessionText, verifyCodeLine } from '../session-text.ts';
import {
  authoritiesText,
  briefPeerText,
  cipherLine,
  exporterText,
  lines,
  namesText,
  peerSignatureText,
  pointFormatsLine,
  renegotiationLine,
  schemesText,
  type Settled,
  showName,
  temporaryKeyLine,
  unlessDamaged,
  verificationLine,
  verificationText,
  verifyResultOf,
} from '../summary.ts';
import type { Client } from './flags.ts';

/** A handshake, which has `progress` in place of a `connection` if it failed. */
export interface Outcome {
  readonly context: TlsContext;
  readonly observer: Observer;
  readonly connection?: TlsConnection;
  readonly progress?: HandshakeProgress;
}

/** As in OpenSSL, a suite counts once it is in use: in TLS 1.3 from the ServerHello, and below from our Finished. */
function settledBy({ connection, progress = {}, observer }: Outcome): Settled {
  const isInUse = progress.version === 'TLSv1.3' || observer.hasSentFinished;
  return connection?.info ?? { ...progress, suite: isInUse ? progress.suite : undefined };
}

const keyBits = (registry: Registry, certificate: Certificate): number | undefined =>
  unlessDamaged(() => certificate.publicKey(registry).bits);

function chainEntry({ flags, registry }: Client, certificate: Certificate, depth: number): string {
  const { subject, issuer } = certificate;
  const keyType = orDamaged(() => oids.shortName(certificate.publicKeyInfo.algorithm.oid));
  const algorithm = orDamaged(() => oids.shortName(certificate.signatureAlgorithm.oid));
  return lines(
    `${String(depth).padStart(2)} s:${showName(subject, flags)}`,
    `   i:${showName(issuer, flags)}`,
    `   a:PKEY: ${keyType}, ${keyBits(registry, certificate) ?? 0} (bit); sigalg: ${algorithm}`,
    `   v:NotBefore: ${timeText(() => certificate.notBefore)}; NotAfter: ${timeText(() => certificate.notAfter)}`,
    flags.showcerts && certificate.toPem(),
  );
}

function chainText(client: Client, chain: readonly Certificate[], leaf: Certificate | undefined): string {
  if (chain.length === 0) return lines('---', 'no peer certificate available');
  return lines(
    '---',
    'Certificate chain',
    ...chain.map((it, depth) => chainEntry(client, it, depth)),
    '---',
    leaf ? 'Server certificate' : 'no peer certificate available',
    leaf && !client.flags.showcerts && leaf.toPem(),
    leaf && unlessDamaged(() => namesText(leaf, client.flags)),
  );
}

const TYPE_NAMES: Partial<Record<number, string>> = {
  [certificateTypes.RSA]: 'RSA sign',
  [certificateTypes.DSS]: 'DSA sign',
  3: 'RSA fixed DH',
  4: 'DSS fixed DH',
  [certificateTypes.ECDSA]: 'ECDSA sign',
  65: 'RSA fixed ECDH',
  66: 'ECDSA fixed ECDH',
};

function requestText({ flags }: Client, { algorithms }: TlsContext, { certificateRequest }: Settled): string {
  const { authorities = [], signatureSchemes = [], certificateTypes: wanted = [] } = certificateRequest ?? {};
  const types = wanted.map((type) => TYPE_NAMES[type] ?? `UNKNOWN (${type}),`);
  return lines(
    authoritiesText('client', authorities, flags),
    types.length > 0 && `Client Certificate Types: ${types.join(', ')}`,
    schemesText('Requested Signature Algorithms', signatureSchemes, algorithms.clientSignatureSchemes),
  );
}

export function stapleText({ ocspResponse }: ConnectionInfo): string {
  if (!ocspResponse) return 'OCSP response: no response sent\n';
  const text = unlessDamaged(() => ocspResponseText(new OcspResponse(ocspResponse)));
  const rule = '======================================';
  return lines('OCSP response: ', rule, text ?? hexDump(ocspResponse), rule);
}

/** What OpenSSL shows of a session that never came to be. */
function unfinishedSession(settled: Settled, version: number, verifyResult: number): TlsSession {
  const { suite, extendedMasterSecret = false } = settled;
  const [none, time] = [new Uint8Array(0), Math.floor(Date.now() / 1000)];
  return {
    version,
    suite: suite?.id ?? 0,
    id: none,
    secret: none,
    time,
    timeout: 7200,
    verifyResult,
    extendedMasterSecret,
  };
}

/** Without `full`, the part about the certificates is left out. */
export function summaryText(client: Client, outcome: Outcome, full: boolean): string {
  const { flags, registry } = client;
  const { context, observer, connection } = outcome;
  const info = connection?.info;
  const settled = settledBy(outcome);
  const version = settled.version ? versionNumbers[settled.version] : context.algorithms.versions[0]!;
  const is13 = versionName(version) === 'TLSv1.3';
  const result = info ? verifyResultOf(info) : observer.verifyResult;
  const session = info ? connection.session : unfinishedSession(settled, version, result);
  const chain = settled.peerCertificates ?? [];
  // A script that pipes this into x509 must not get a certificate that was refused.
  const leaf = full && !(result !== 0 && flags.verify_return_error) ? chain[0] : undefined;
  const bits = leaf && keyBits(registry, leaf);
  const peer = (): string =>
    lines(
      chainText(client, chain, leaf),
      '---',
      requestText(client, context, settled),
      peerSignatureText(settled),
      temporaryKeyLine(settled),
      '---',
      `SSL handshake has read ${observer.bytesRead} bytes and written ${observer.bytesWritten} bytes`,
    );
  return lines(
    full && peer(),
    info ? verificationText(info, flags) : verificationLine(result),
    '---',
    cipherLine(settled),
    bits !== undefined && `Server public key is ${bits} bit`,
    renegotiationLine(settled.secureRenegotiation),
    'Compression: NONE',
    'Expansion: NONE',
    info?.alpn === undefined ? 'No ALPN negotiated' : `ALPN protocol: ${printable(info.alpn)}`,
    is13 && 'Early data was not sent',
    session && !is13 ? sessionText(session) : verifyCodeLine(result),
    connection && exporterText(connection, flags),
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
    pointFormatsLine(info),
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
