// The steps of TLS 1.2 and below that both roles take, RFC 5246 section 7.4.9.

import type { Agreement, ConnectionInfo } from '../connection/info.ts';
import { NO_BYTES } from '../messages/fields.ts';
import { finished } from '../messages/signals.ts';
import { TlsError } from '../protocol/alerts.ts';
import { versionName } from '../protocol/versions.ts';
import type { RecordProtection } from '../record/record.ts';
import type { MasterSecret, Terms12 } from '../secrets/schedule12.ts';
import type { BySide } from '../secrets/schedule13.ts';
import { peerOf } from '../protocol/roles.ts';
import { type Handshake, logSecret, readFinished } from './handshake.ts';

/** What a renegotiation takes from the handshake before it. */
export interface Previous {
  readonly info: ConnectionInfo;
  readonly verifyData: BySide<Uint8Array>;
}

/** RFC 7366 section 3.1 and RFC 7627 section 5.4: a renegotiation may not give up what the connection had. */
export function checkNoWeaker({ suite, extendedMasterSecret, encryptThenMac }: Terms12, previous?: Previous): void {
  const losesBinding = previous?.info.extendedMasterSecret && !extendedMasterSecret;
  const losesMacOrder = previous?.info.encryptThenMac && !encryptThenMac && suite.cipher.kind === 'cbc';
  if (losesBinding || losesMacOrder) {
    throw new TlsError('handshake_failure', 'the peer renegotiated without an extension that it had before');
  }
}

export function agreementOf(terms: Terms12): Omit<Agreement, 'serverName' | 'alpn' | 'peerExtensions'> {
  const { version, suite, extendedMasterSecret, encryptThenMac } = terms;
  return { version: versionName(version)!, suite, resumed: false, extendedMasterSecret, encryptThenMac };
}

/** A handshake whose master secret is known. */
export class Flow12 {
  readonly handshake: Handshake;
  readonly master: MasterSecret;
  readonly verifyData: BySide<Uint8Array> = { client: NO_BYTES, server: NO_BYTES };
  readonly #protections: BySide<RecordProtection>;

  constructor(handshake: Handshake, master: MasterSecret) {
    this.handshake = handshake;
    this.master = master;
    this.#protections = master.protections();
    logSecret(handshake, 'CLIENT_RANDOM', master.terms.randoms.client, master.bytes);
  }

  sendFinished(): void {
    const { channel, role } = this.handshake;
    channel.sendChangeCipherSpec();
    channel.writeWith(this.#protections[role]);
    this.verifyData[role] = this.master.finished(role, channel.transcript);
    channel.send(finished, this.verifyData[role]);
  }

  async readFinished(): Promise<void> {
    const { channel, role } = this.handshake;
    const peer = peerOf(role);
    await channel.readChangeCipherSpec();
    channel.readWith(this.#protections[peer]);
    this.verifyData[peer] = this.master.finished(peer, channel.transcript);
    await readFinished(this.handshake, this.verifyData[peer]);
    channel.inbox.checkBoundary();
  }
}
