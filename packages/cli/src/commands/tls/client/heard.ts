// What the server's messages say, where the library has not said it: mostly, how far a failed handshake got.

import { bitLength, bytesToBigInt } from '@cipherbay/core/bytes';
import { Certificate } from '@cipherbay/pki';
import { type CipherSuite, namedGroups, signatureSchemes } from '@cipherbay/ssl';
import {
  certificate12,
  certificate13,
  certificateRequest12,
  decodeMessage,
  dhParams,
  ecdhParams,
  serverHello,
  serverKeyExchange,
  suiteById,
  versionName,
  versionNumbers,
} from '@cipherbay/ssl/internal';
import type { Observer } from '../observer.ts';
import { type Settled, unlessDamaged } from '../summary.ts';

function heard<T>({ received }: Observer, kind: Parameters<typeof decodeMessage<T>>[0]): T | undefined {
  const message = received.get(kind.name);
  return message && unlessDamaged(() => decodeMessage(kind, { type: kind.type, bytes: message.bytes }));
}

export function heardChain(observer: Observer): Certificate[] {
  const chain =
    observer.received.get('Certificate')?.version === 'TLSv1.3'
      ? heard(observer, certificate13)?.entries.map(({ der }) => der)
      : heard(observer, certificate12);
  return unlessDamaged(() => chain?.map((der) => new Certificate(der))) ?? [];
}

/** The kinds of key that the server would take in our certificate. TLS 1.3 has no such list. */
export function heardCertificateTypes(observer: Observer): readonly number[] {
  const version = observer.received.get('CertificateRequest')?.version;
  if (!version || version === 'TLSv1.3') return [];
  return heard(observer, certificateRequest12(versionNumbers[version]))?.types ?? [];
}

const groupById = (id: number | undefined): Settled['group'] => namedGroups.find((group) => group.id === id);

function heardKeyExchange(observer: Observer, version: number, suite: CipherSuite | undefined): Settled {
  const dh = suite?.keyExchange === 'DHE' ? heard(observer, serverKeyExchange(dhParams, version)) : undefined;
  const ecdh = suite?.keyExchange === 'ECDHE' ? heard(observer, serverKeyExchange(ecdhParams, version)) : undefined;
  return {
    dhBits: dh && bitLength(bytesToBigInt(dh.params.p)),
    group: groupById(ecdh?.params.group),
    peerSignatureScheme: signatureSchemes.find(({ id }) => id === (dh ?? ecdh)?.proof.scheme),
  };
}

/** As in OpenSSL, a suite counts once it is in use: in TLS 1.3 from the ServerHello, and below from our Finished. */
export function heardAgreement(observer: Observer): Settled {
  const hello = heard(observer, serverHello);
  if (!hello) return {};
  const { extensions } = hello;
  const [number, suite] = [extensions.supported_versions ?? hello.legacyVersion, suiteById(hello.suite)];
  const version = versionName(number);
  if (version === 'TLSv1.3') return { version, suite, group: groupById(extensions.key_share?.group) };
  return {
    ...heardKeyExchange(observer, number, suite),
    version,
    suite: observer.hasSentFinished ? suite : undefined,
    secureRenegotiation: extensions.renegotiation_info !== undefined,
    extendedMasterSecret: extensions.extended_master_secret !== undefined,
  };
}
