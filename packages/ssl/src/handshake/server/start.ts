// The server's handshake, up to the point where the version is known.

import { credentialsFor, versionsFor, whyNoSigner } from '../../authentication/signer.ts';
import { forConnection, mergeOptions } from '../../config/extend.ts';
import { withSignal } from '../with-signal.ts';
import type { ClientHelloInfo } from '../../connection/info.ts';
import { type ClientHello, clientHello, NO_COMPRESSION } from '../../messages/client-hello.ts';
import { illegal, TlsError } from '../../protocol/alerts.ts';
import { FALLBACK_SCSV } from '../../protocol/suites.ts';
import { describeVersion, TLS10, TLS11, TLS12, TLS13, versionName, versionNumbers } from '../../protocol/versions.ts';
import { clientAuthOf } from '../../config/client-auth.ts';
import type { Connected, Handshake } from '../handshake.ts';
import type { Previous } from '../tls12.ts';
import { chooseProtocol, type Greeting } from './preferences.ts';
import { runServer12 } from './tls12.ts';
import { runServer13 } from './tls13.ts';

function describeHello({ signal }: Handshake, { legacyVersion, suites, extensions }: ClientHello): ClientHelloInfo {
  const implied = legacyVersion < TLS10 ? [legacyVersion] : [TLS12, TLS11, TLS10].filter((it) => it <= legacyVersion);
  const offered = {
    serverName: extensions.server_name?.toLowerCase(),
    alpn: extensions.application_layer_protocol_negotiation ?? [],
    versions: extensions.supported_versions ?? implied,
    suites,
    groups: extensions.supported_groups ?? [],
    signatureSchemes: extensions.signature_algorithms ?? [],
  };
  return withSignal(offered, signal);
}

async function inSelectedContext(handshake: Handshake, offered: ClientHelloInfo): Promise<Handshake> {
  const context = await handshake.options.selectContext?.(offered);
  if (!context) return handshake;
  const { registry, algorithms } = context;
  // What the second context leaves unset comes from the first, so that no name escapes client authentication.
  const { trust, clientAuth, unsafeAcceptUntrustedPeer } = context.options;
  const inherited = {
    ...handshake.options,
    ...((trust ?? clientAuth) && { unsafeAcceptUntrustedPeer: undefined }),
    // These go with the algorithms.
    dhParameters: undefined,
    unsafeAllowLegacy: undefined,
  };
  const options = forConnection(mergeOptions(inherited, context.options), handshake.overrides);
  // Nor can what is given for every connection loosen a context that requires a certificate.
  const strict = clientAuthOf(context.options) === 'require';
  const demands = strict && { clientAuth: 'require' as const, unsafeAcceptUntrustedPeer };
  return { ...handshake, registry, algorithms, options: { ...options, ...demands } };
}

function chooseVersion({ algorithms }: Handshake, greeting: Omit<Greeting, 'alpn'>): number {
  const { hello, offered, credentials, versions } = greeting;
  const version = versions.find((candidate) => offered.versions.includes(candidate));
  if (version !== undefined && hello.legacyVersion >= TLS10) return version;
  if (algorithms.versions[0] !== versions[0] && offered.versions.includes(TLS13)) {
    throw new TlsError('protocol_version', whyNoSigner(credentials, TLS13));
  }
  const known = offered.versions.filter(versionName);
  const theirs = describeVersion(known.length > 0 ? Math.max(...known) : hello.legacyVersion);
  const ours = versions.map(describeVersion).join(' and ');
  throw new TlsError('protocol_version', `the client offers ${theirs} at best, and we allow ${ours}`);
}

export async function runServer(first: Handshake, previous?: Previous): Promise<Connected> {
  const { channel, sessions } = first;
  sessions.statistics.server.started++;
  const [hello, encoded] = await channel.readAside(clientHello);
  channel.inbox.checkBoundary();
  const offered = describeHello(first, hello);
  const { serverName, signatureSchemes } = offered;
  if (previous && serverName !== previous.info.serverName) throw illegal('the client renegotiated under another name');

  let handshake = previous ? first : await inSelectedContext(first, offered);
  if (first.optionsForHello && !previous) {
    handshake = { ...handshake, options: forConnection(handshake.options, await first.optionsForHello(offered)) };
  }
  const { algorithms } = handshake;
  const authorities = hello.extensions.certificate_authorities ?? [];
  const credentials = await credentialsFor(
    handshake,
    withSignal({ serverName, signatureSchemes, authorities }, first.signal),
  );
  const versions = previous
    ? [versionNumbers[previous.info.version]]
    : versionsFor(credentials, algorithms.signatureSchemes, algorithms.versions);
  const version = chooseVersion(handshake, { hello, encoded, offered, credentials, versions });
  channel.agreeOn(version);
  if (hello.suites.includes(FALLBACK_SCSV) && version < versions[0]!) {
    throw new TlsError('inappropriate_fallback', 'the client fell back to an earlier version than both sides have');
  }
  const methods = hello.compressionMethods;
  if (!methods.includes(NO_COMPRESSION) || (version === TLS13 && methods.length > 1)) {
    throw illegal('the client asks for TLS compression, which is not supported (RFC 7525)');
  }

  const greeting = { hello, encoded, offered, credentials, versions, alpn: chooseProtocol(handshake, offered) };
  const connected = await (version === TLS13
    ? runServer13(handshake, greeting)
    : runServer12(handshake, greeting, previous));
  sessions.countFinished('server', connected.info.resumed);
  return connected;
}
