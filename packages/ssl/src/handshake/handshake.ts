import type { Awaitable, Registry } from '@cipherbay/core';
import { equalBytes, toHex } from '@cipherbay/core/bytes';
import type { RecentCertificates } from '../authentication/chain.ts';
import type { Algorithms } from '../config/algorithms.ts';
import type { ClientOptions, ConnectionOptions, TlsContextOptions } from '../config/options.ts';
import type { ClientHelloInfo, ConnectionInfo } from '../connection/info.ts';
import type { RawMessage } from '../messages/message.ts';
import { finished } from '../messages/signals.ts';
import { TlsError } from '../protocol/alerts.ts';
import { peerOf, type Role } from '../protocol/roles.ts';
import type { Sessions } from '../sessions/cache.ts';
import type { ClientAuth, TlsSession } from '../sessions/session.ts';
import type { Channel } from './channel.ts';

/** What a handshake works with. */
export interface Handshake {
  readonly role: Role;
  readonly registry: Registry;
  readonly algorithms: Algorithms;
  readonly options: TlsContextOptions & ClientOptions;
  /** The part of `options` that was given for this connection, which holds in whichever context serves it. */
  readonly overrides: ConnectionOptions;
  /** Server: more options, which depend on the client's first hello and go over all others. */
  readonly optionsForHello?: (hello: ClientHelloInfo) => Awaitable<ConnectionOptions>;
  readonly sessions: Sessions;
  readonly recentCertificates: RecentCertificates;
  readonly channel: Channel;
  /** Made when first asked for, since that is slow in Node. */
  readonly signal: () => AbortSignal;
}

/** A run of messages that has the connection to itself, and ends in a connected state. */
export type Exchange = () => Promise<Connected>;

/** The state after a handshake. Its implementations cannot be made without an `Authenticated` value. */
export interface Connected {
  readonly info: ConnectionInfo;
  /** The newest one. */
  readonly session: TlsSession | undefined;
  /** Deals with a message at once, or returns the exchange that the message begins. */
  receive(message: RawMessage): Exchange | undefined;
  /** Called before each record of application data is sealed. */
  beforeRecord(): void;
  exportKeyingMaterial(label: string, context: Uint8Array | undefined, length: number): Uint8Array;
  updateKeys(askPeer: boolean): void;
  /** Each of these two returns an exchange to begin now, or nothing if it has asked the peer to begin one. */
  renegotiate(): Exchange | undefined;
  requestClientCertificate(clientAuth: ClientAuth): Exchange | undefined;
  /** Wipes the secrets. After a fatal alert, the session is not resumed either (RFC 5246 section 7.2.2). */
  destroy(fatalAlert: boolean): void;
}

export function withClientAuth(handshake: Handshake, clientAuth: ClientAuth): Handshake {
  return { ...handshake, options: { ...handshake.options, clientAuth } };
}

export function logSecret({ options }: Handshake, label: string, clientRandom: Uint8Array, secret: Uint8Array): void {
  options.unsafeKeyLog?.(`${label} ${toHex(clientRandom)} ${toHex(secret)}`);
}

/** Those of `ours` that the peer lists too, in our order or in the peer's. */
export function inCommon<T extends { readonly id: number }>(
  ours: readonly T[],
  theirs: readonly number[],
  ourOrder = true,
): T[] {
  const common = ours.filter(({ id }) => theirs.includes(id));
  if (ourOrder) return common;
  const places = new Map(common.map((item) => [item, theirs.indexOf(item.id)]));
  return common.sort((a, b) => places.get(a)! - places.get(b)!);
}

export async function readFinished({ channel, role }: Handshake, expected: Uint8Array): Promise<void> {
  const received = await channel.read(finished);
  if (received.length !== expected.length)
    throw new TlsError('decode_error', "the peer's Finished has the wrong length");
  if (!equalBytes(received, expected)) {
    throw new TlsError('decrypt_error', `the ${peerOf(role)}'s Finished is wrong: the handshake was tampered with`);
  }
}
