// What may follow a TLS 1.3 handshake, RFC 8446 section 4.6.

import { CipherbayError } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import { type Authenticated, checkSamePeer } from '../authentication/peer.ts';
import { extend } from '../config/extend.ts';
import type { Agreement, ConnectionInfo } from '../connection/info.ts';
import { certificateRequest13 } from '../messages/certificate-request.ts';
import { NO_BYTES } from '../messages/fields.ts';
import { decodeMessage, encodeMessage, messageTypes, type RawMessage } from '../messages/message.ts';
import { newSessionTicket13 } from '../messages/new-session-ticket.ts';
import { keyUpdate } from '../messages/signals.ts';
import type { AeadCipher } from '../protocol/suites.ts';
import type { ApplicationSecrets } from '../secrets/schedule13.ts';
import type { Transcript } from '../secrets/transcript.ts';
import type { ClientAuth, TlsSession } from '../sessions/session.ts';
import { unexpected } from './channel.ts';
import { answerRequest13 } from './client/certificate-request.ts';
import { takeTicket } from './client/tickets.ts';
import { peerOf } from '../protocol/roles.ts';
import { type Connected, type Exchange, withClientAuth } from './handshake.ts';
import { certificateRequestFor13 } from './server/certificate-request.ts';
import { Flow13 } from './tls13.ts';

export interface Outcome13 {
  readonly agreement: Agreement;
  readonly peer: Authenticated;
  readonly secrets: ApplicationSecrets;
  /** Whether the client offered post-handshake authentication. */
  readonly lateAuthentication: boolean;
  readonly resumed: TlsSession | undefined;
}

const REQUEST_CONTEXT_LENGTH = 32;

export class Connected13 implements Connected {
  info: ConnectionInfo;
  session: TlsSession | undefined;
  readonly resumptionSecret: Uint8Array;
  readonly #flow: Flow13;
  readonly #secrets: ApplicationSecrets;
  readonly #resumed: TlsSession | undefined;
  readonly #recordLimit: number;
  /** Kept only where a late authentication may go on from it. */
  readonly #transcript: Transcript | undefined;
  #request: { context: Uint8Array; encoded: Uint8Array; clientAuth: ClientAuth } | undefined;
  #owesUpdate = false;

  /** Follows the client's Finished. */
  constructor(flow: Flow13, { agreement, peer, secrets, lateAuthentication, resumed }: Outcome13) {
    const { channel, options } = flow.handshake;
    this.info = extend(agreement, peer);
    this.resumptionSecret = flow.schedule.resumptionSecret(flow.hash());
    this.#flow = flow;
    this.#secrets = secrets;
    this.#resumed = resumed;
    // The KeyUpdate is itself a record under the old key.
    const cipherLimit = (agreement.suite.cipher as AeadCipher).recordLimit - 1;
    this.#recordLimit = Math.min(options.keyUpdateRecords ?? Infinity, cipherLimit);
    this.#transcript = lateAuthentication ? channel.transcript : undefined;
    channel.inbox.dropsChangeCipherSpec = false;
  }

  receive(message: RawMessage): Exchange | undefined {
    const { role } = this.#flow.handshake;
    if (message.type === messageTypes.KeyUpdate) return this.#takeUpdate(decodeMessage(keyUpdate, message));
    if (role === 'client' && message.type === messageTypes.NewSessionTicket) {
      const ticket = decodeMessage(newSessionTicket13, message);
      this.session = takeTicket(this.#flow, this, ticket, this.#resumed) ?? this.session;
      return undefined;
    }
    if (role === 'client' && message.type === messageTypes.CertificateRequest && this.#transcript) {
      return () => this.#answerRequest();
    }
    if (message.type === messageTypes.Certificate && this.#request) return () => this.#readAnswer();
    throw unexpected(message, 'after the handshake');
  }

  beforeRecord(): void {
    if (this.#owesUpdate || this.#flow.handshake.channel.writer.sequence >= this.#recordLimit) this.updateKeys(false);
  }

  updateKeys(askPeer: boolean): void {
    const { channel, role } = this.#flow.handshake;
    channel.sendAside(encodeMessage(keyUpdate, askPeer));
    this.#secrets[role] = this.#flow.schedule.nextTrafficSecret(this.#secrets[role]);
    this.#flow.writeWith(this.#secrets[role]);
    this.#owesUpdate = false;
  }

  exportKeyingMaterial(label: string, context: Uint8Array | undefined, length: number): Uint8Array {
    return this.#flow.schedule.export(this.#secrets.exporter, label, context ?? NO_BYTES, length);
  }

  renegotiate(): never {
    const message = 'TLS 1.3 has no renegotiation; use updateKeys or requestClientCertificate';
    throw new CipherbayError('ERR_UNSUPPORTED', message);
  }

  requestClientCertificate(clientAuth: ClientAuth): undefined {
    const { handshake } = this.#flow;
    if (!this.#transcript) {
      throw new CipherbayError('ERR_UNSUPPORTED', 'the client did not offer post-handshake authentication');
    }
    const context = handshake.registry.randomBytes(REQUEST_CONTEXT_LENGTH);
    const encoded = encodeMessage(certificateRequest13, certificateRequestFor13(handshake, context));
    handshake.channel.sendAside(encoded);
    this.#request = { context, encoded, clientAuth };
    return undefined;
  }

  destroy(): void {
    wipe(this.#secrets.client, this.#secrets.server, this.#secrets.exporter, this.resumptionSecret);
  }

  /** The reply waits for our next record, so a peer that asks without reading cannot make output pile up. */
  #takeUpdate(asksForOurs: boolean): undefined {
    const peer = peerOf(this.#flow.handshake.role);
    this.#secrets[peer] = this.#flow.schedule.nextTrafficSecret(this.#secrets[peer]);
    this.#flow.readWith(this.#secrets[peer]);
    this.#owesUpdate ||= asksForOurs;
    return undefined;
  }

  async #answerRequest(): Promise<Connected> {
    const { channel } = this.#flow.handshake;
    channel.transcript = this.#transcript!.fork();
    const answer = await answerRequest13(this.#flow, await channel.read(certificateRequest13), this.info.serverName);
    this.#flow.sendFinished(this.#secrets.client);
    this.info = { ...this.info, ...answer };
    return this;
  }

  async #readAnswer(): Promise<Connected> {
    const { handshake, schedule, clientRandom } = this.#flow;
    const { context, encoded, clientAuth } = this.#request!;
    this.#request = undefined;
    handshake.channel.transcript = this.#transcript!.fork();
    handshake.channel.transcript.add(encoded);
    const flow = new Flow13(withClientAuth(handshake, clientAuth), schedule, clientRandom);
    const peer = await flow.readClientIdentity(context);
    await flow.readFinished(this.#secrets.client);
    if (peer.peerCertificates.length === 0) return this;
    checkSamePeer(this.info, peer);
    this.info = { ...this.info, ...peer };
    return this;
  }
}
