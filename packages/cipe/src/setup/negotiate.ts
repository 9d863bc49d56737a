import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { CipherbayError, type Registry } from '@cipherbay/core';
import type { Channel } from '@cipherbay/core/bio';
import {
  checkArgument,
  checkOptionChoice,
  checkOptionNames,
  checkOptions,
  checkRegistry,
  type OptionNames,
} from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import type { SocketAddress } from '@cipherbay/core/node';
import { acceptChannel, connectChannel, createTlsContext, selfSignedCredential, type TlsChannel } from '@cipherbay/ssl';
import { formatEndpoint, isWildcard, parseEndpoint } from '../files/endpoint.ts';
import { DEFAULTS, type LinkOptions } from '../files/options.ts';
import { isIdentity, type Peer } from '../files/peers.ts';
import { openCarrier } from '../tunnel/carrier.ts';
import { Conversation, type Terms } from './conversation.ts';

const ALPN = 'pkcipe/1';
const EXPORTER_LABEL = 'EXPERIMENTAL cipherbay pkcipe link key';

export interface NegotiateOptions {
  readonly role: 'client' | 'server';
  readonly identity: string;
  readonly key: PrivateKey;
  readonly peers: readonly Peer[];
  /** The address that the connection goes to or comes from. */
  readonly remoteAddress: string;
  /** Where the peer's datagrams go, whatever it says. A connection through a proxy needs this. */
  readonly peerHost?: string;
  /** Milliseconds for the whole exchange; 60,000 by default. */
  readonly timeout?: number;
  readonly debug?: (message: string) => void;
}

const OPTION_NAMES: OptionNames<NegotiateOptions> = {
  role: 'string',
  identity: 'string',
  key: true,
  peers: 'array',
  remoteAddress: 'string',
  peerHost: 'string',
  timeout: 'number',
  debug: 'function',
};

export interface LinkAgreement {
  /** The peer's identity, which is that of one of `peers`. */
  readonly identity: string;
  /** All that `startTunnel` needs, with a fresh key. */
  readonly options: LinkOptions;
}

async function secure(
  registry: Registry,
  transport: Channel,
  { role, key, peers }: NegotiateOptions,
  timeout: number,
): Promise<TlsChannel> {
  const context = createTlsContext(registry, {
    minVersion: 'TLSv1.3',
    credentials: await selfSignedCredential(registry, key),
    pinnedKeys: peers.map(({ publicKey }) => publicKey),
    alpn: [ALPN],
    sessionStore: false,
    ticketCount: 0,
    handshakeTimeout: timeout,
  });
  return (role === 'client' ? connectChannel : acceptChannel)(context, transport);
}

/** Our end of the carrier: the one in the peer's file, with a free port if that gives none. */
async function ownEndpoint({ me }: LinkOptions, peerHost: string): Promise<SocketAddress> {
  if (me?.port) return { host: (await lookup(me.host)).address, port: me.port };
  // The peer's address decides between IPv4 and IPv6. For a name, the tunnel decides when it resolves it.
  const carrier = await openCarrier(me, isIP(peerHost) ? { host: peerHost, port: 1 } : undefined);
  await new Promise<void>((resolve) => carrier.socket.close(resolve));
  return carrier.me;
}

/** A failure that the peer is told about. */
class Refusal extends CipherbayError {}

function termsOf(registry: Registry, { protocol = DEFAULTS.protocol, cipher = DEFAULTS.cipher }: LinkOptions): Terms {
  return { protocol, cipher: registry.aead(cipher).info.name };
}

function checkTerms(ours: Terms, theirs: Terms): void {
  const name = (['protocol', 'cipher'] as const).find((term) => ours[term] !== theirs[term]);
  if (name) throw new Refusal('ERR_CONFIG', `the two ends differ in ${name}: ${ours[name]} and ${theirs[name]}`);
}

/** The claim is only compared with the names of the peers that have the key which the handshake proved. */
function identify(holders: readonly Peer[], claimed: string): Peer {
  const peer = holders.find(({ identity }) => identity === claimed);
  if (!peer)
    throw new Refusal(
      'ERR_KEY_MISMATCH',
      `the key does not belong to the identity ${JSON.stringify(claimed.slice(0, 200))}`,
    );
  return peer;
}

async function converse(
  registry: Registry,
  tls: TlsChannel,
  talk: Conversation,
  options: NegotiateOptions,
): Promise<LinkAgreement> {
  const { identity, remoteAddress, peerHost, debug } = options;
  const holders = options.peers.filter(({ publicKey }) => tls.info.peerKey?.equals(publicKey));
  if (tls.info.alpn !== ALPN || holders.length === 0)
    throw new CipherbayError('ERR_MALFORMED', 'the peer is not pkcipe');
  debug?.(`${tls.info.version} with the key of ${holders.map((holder) => holder.identity).join(' or ')}`);

  // Each end names itself first, because what it offers depends on who the other is.
  await talk.say({ identity });
  const peer = identify(holders, await talk.hearIdentity());
  const fixed = peer.options.peer?.port && !isWildcard(peer.options.peer.host) ? peer.options.peer : undefined;
  const me = await ownEndpoint(peer.options, peerHost ?? fixed?.host ?? remoteAddress);
  const terms = termsOf(registry, peer.options);
  await talk.say({ ...terms, ...me });
  const offer = await talk.hearOffer();
  checkTerms(terms, offer);
  debug?.(`${peer.identity} takes datagrams at ${formatEndpoint(offer)}`);

  const host = peerHost ?? fixed?.host ?? (isWildcard(offer.host) ? remoteAddress : offer.host);
  const dynip = peer.options.dynip ?? (peerHost === undefined && !fixed);
  const key = tls.connection.exportKeyingMaterial(EXPORTER_LABEL, 32);
  await talk.say({ ready: true });
  await talk.hearReady();
  return {
    identity: peer.identity,
    options: { ...peer.options, ...terms, me, peer: { host, port: fixed?.port ?? offer.port }, dynip, key },
  };
}

/**
 * Agrees on a link over a connection: mutual TLS 1.3 on pinned keys, an exchange of carrier addresses, and a link key
 * from the exporter. The connection is closed afterwards.
 *
 * @example
 * const peers = readPeers(registry, '/etc/cipe/pk');
 * const { options } = await negotiateLink(registry, channel, { role: 'client', identity, key, peers, remoteAddress });
 * const tunnel = await startTunnel(registry, options);
 */
export async function negotiateLink(
  registry: Registry,
  transport: Channel,
  options: NegotiateOptions,
): Promise<LinkAgreement> {
  checkRegistry('negotiateLink', registry);
  checkArgument(transport, 'transport', 'object');
  checkArgument(options, 'options', 'object');
  checkOptions(options, {
    role: 'string',
    identity: 'string',
    key: 'private key',
    peers: 'array',
    remoteAddress: 'string',
    peerHost: 'string',
    timeout: 'number',
    debug: 'function',
  });
  checkOptionNames('negotiateLink', options, OPTION_NAMES);
  checkOptionChoice('role', options.role, ['client', 'server']);
  const { timeout = 60_000, peerHost } = options;
  if (!isIdentity(options.identity))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'an identity is made of letters, digits and _.@+-');
  // Found out later, this would already have cost the peer its working link.
  if (peerHost !== undefined && !parseEndpoint(formatEndpoint({ host: peerHost, port: 1 })))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', "the peer's host must be a name or an address, with no port");
  const tls = await secure(registry, transport, options, timeout);
  const talk = new Conversation(tls);
  const timer = setTimeout(
    () => tls.connection.destroy(new CipherbayError('ERR_TIMEOUT', 'the peer did not answer in time')),
    timeout,
  );
  try {
    return await converse(registry, tls, talk, options);
  } catch (error) {
    if (error instanceof Refusal) await talk.say({ refusal: error.message }).catch(() => {});
    throw error;
  } finally {
    await tls.sink.close().catch(() => {});
    clearTimeout(timer);
  }
}
