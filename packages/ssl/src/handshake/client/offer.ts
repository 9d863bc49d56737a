// The ClientHello, and the secrets that go with it.

import { versionsFor, whyNoSigner } from '../../authentication/signer.ts';
import { listCredentials } from '../../config/credentials.ts';
import { extend } from '../../config/extend.ts';
import {
  type ClientHello,
  clientHello,
  NO_COMPRESSION,
  PSK_DHE_KE,
  withoutBinders,
} from '../../messages/client-hello.ts';
import { NO_BYTES, RANDOM_LENGTH, UNCOMPRESSED } from '../../messages/fields.ts';
import { encodeMessage } from '../../messages/message.ts';
import { groupWorksWith, type NamedGroup } from '../../protocol/groups.ts';
import { type CipherSuite, FALLBACK_SCSV, worksWith } from '../../protocol/suites.ts';
import { TLS12, TLS13, versionNumbers } from '../../protocol/versions.ts';
import { keyExchangeFor, type Offer } from '../../secrets/key-exchange.ts';
import { KeySchedule } from '../../secrets/schedule13.ts';
import { type Resumption, sessionToOffer } from '../../sessions/resumption.ts';
import { SESSION_ID_LENGTH } from '../../sessions/session.ts';
import type { Handshake } from '../handshake.ts';
import { renegotiationBinding } from '../renegotiation-binding.ts';
import type { Previous } from '../tls12.ts';

export interface KeyShare {
  readonly group: NamedGroup;
  readonly offer: Offer;
}

export interface ClientOffer {
  /** Newest first. */
  readonly versions: readonly number[];
  readonly suites: readonly CipherSuite[];
  readonly groups: readonly NamedGroup[];
  /** A HelloRetryRequest changes these three. */
  hello: ClientHello;
  shares: readonly KeyShare[];
  resumption: Resumption | undefined;
}

type HelloExtensions = ClientHello['extensions'];

const idOf = ({ id }: { id: number }): number => id;

export async function makeShare({ registry }: Handshake, group: NamedGroup): Promise<KeyShare> {
  return { group, offer: await keyExchangeFor(registry, group).offer() };
}

export function shareEntries(shares: readonly KeyShare[]): HelloExtensions['key_share'] {
  return shares.map(({ group, offer }) => ({ group: group.id, share: offer.share }));
}

/** Many servers lack the hybrid, so a second share spares them a round trip. */
function groupsToShare(offered: readonly NamedGroup[]): readonly NamedGroup[] {
  const groups = offered.filter((group) => groupWorksWith(group, TLS13));
  return groups.slice(0, groups[0]!.kind === 'hybrid' ? 2 : 1);
}

function versionsToOffer({ registry, options, algorithms, channel }: Handshake): readonly number[] {
  if (typeof options.credentials === 'function') return algorithms.versions;
  const credentials = listCredentials(registry, options.credentials);
  const versions = versionsFor(credentials, algorithms.clientSignatureSchemes, algorithms.versions);
  if (versions !== algorithms.versions) channel.hints.protocol_version = whyNoSigner(credentials, TLS13);
  return versions;
}

function sessionIdFor({ registry, options }: Handshake, modern: boolean, resumption?: Resumption): Uint8Array {
  const session = resumption && resumption.session.version < TLS13 ? resumption.session : undefined;
  if (session?.id.length) return session.id;
  // A server shows that it took a ticket by echoing the id, RFC 5077 section 3.4.
  const needed = session ?? (modern && options.middleboxCompatibility !== false);
  return needed ? registry.randomBytes(SESSION_ID_LENGTH) : NO_BYTES;
}

function extensions12(
  { options }: Handshake,
  suites: readonly CipherSuite[],
  resumption: Resumption | undefined,
  previous: Previous | undefined,
): HelloExtensions {
  const ticket = resumption && resumption.session.version < TLS13 ? resumption.session.ticket : undefined;
  return {
    renegotiation_info: renegotiationBinding('client', previous),
    ec_point_formats: suites.some(({ keyExchange }) => keyExchange === 'ECDHE') ? [UNCOMPRESSED] : undefined,
    session_ticket: options.tickets === false ? undefined : (ticket ?? NO_BYTES),
    encrypt_then_mac: (options.encryptThenMac !== false && suites.some(({ mac }) => mac)) || undefined,
    extended_master_secret: true,
  };
}

function extensions13(
  { options }: Handshake,
  versions: readonly number[],
  shares: readonly KeyShare[],
): HelloExtensions {
  return {
    supported_versions: versions,
    key_share: shareEntries(shares),
    psk_key_exchange_modes: [PSK_DHE_KE],
    post_handshake_auth: options.postHandshakeAuth || undefined,
    certificate_authorities: options.certificateAuthorities?.length ? options.certificateAuthorities : undefined,
  };
}

export async function makeOffer(handshake: Handshake, previous: Previous | undefined): Promise<ClientOffer> {
  const { registry, options, algorithms } = handshake;
  const versions = previous ? [versionNumbers[previous.info.version]] : versionsToOffer(handshake);
  const newest = versions[0]!;
  const modern = newest === TLS13;
  const suites = algorithms.suites.filter((suite) => versions.some((version) => worksWith(suite, version)));
  const groups = algorithms.groups.filter((group) => versions.some((version) => groupWorksWith(group, version)));
  const serverName = options.serverName || undefined;
  const resumption = previous ? undefined : await sessionToOffer(handshake, serverName, versions);
  const shares = modern ? await Promise.all(groupsToShare(groups).map((group) => makeShare(handshake, group))) : [];
  const hello: ClientHello = {
    // A renegotiation repeats the first hello's version, as Windows demands.
    legacyVersion: Math.min(algorithms.versions[0]!, TLS12),
    random: registry.randomBytes(RANDOM_LENGTH),
    sessionId: sessionIdFor(handshake, modern, resumption),
    suites: [...suites.map(idOf), ...(options.fallbackSignal && !previous ? [FALLBACK_SCSV] : [])],
    compressionMethods: [NO_COMPRESSION],
    extensions: {
      server_name: serverName,
      max_fragment_length: options.maxFragmentLength,
      supported_groups: groups.length > 0 ? groups.map(idOf) : undefined,
      status_request: options.requestOcsp || undefined,
      application_layer_protocol_negotiation: options.alpn?.length ? options.alpn : undefined,
      signature_algorithms: newest >= TLS12 ? algorithms.signatureSchemes.map(idOf) : undefined,
      ...(versions.at(-1)! < TLS13 && extensions12(handshake, suites, resumption, previous)),
      ...(modern && extensions13(handshake, versions, shares)),
    },
  };
  return { versions, suites, groups, hello, shares, resumption };
}

/** Adds the ticket of a TLS 1.3 session, with the binder that ties it to this hello (RFC 8446 section 4.2.11). */
export function sendHello({ registry, channel }: Handshake, offer: ClientOffer): void {
  if (offer.resumption?.session.version !== TLS13) return channel.send(clientHello, offer.hello);
  const { session, suite } = offer.resumption;
  const schedule = new KeySchedule(registry, suite);
  const obfuscatedAge = (Math.max(0, Date.now() - 1000 * session.time) + (session.ticketAgeAdd ?? 0)) >>> 0;
  const binders = [new Uint8Array(schedule.digest.info.size)];
  const pre_shared_key = { identities: [{ identity: session.ticket!, obfuscatedAge }], binders };
  offer.hello = { ...offer.hello, extensions: extend(offer.hello.extensions, { pre_shared_key }) };
  const encoded = encodeMessage(clientHello, offer.hello);
  const hash = channel.transcript.hashWith(schedule.digest, withoutBinders(encoded, binders));
  const binder = schedule.binder(session.secret, hash);
  encoded.set(binder, encoded.length - binder.length);
  channel.sendEncoded(encoded);
}
