// What may follow a handshake in TLS 1.2 and below: another one, RFC 5746.

import { CipherbayError } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import type { Authenticated } from '../authentication/peer.ts';
import { extend } from '../config/extend.ts';
import type { Agreement, ConnectionInfo } from '../connection/info.ts';
import { decodeMessage, encodeMessage, messageTypes, type RawMessage } from '../messages/message.ts';
import { helloRequest } from '../messages/signals.ts';
import { WARNING } from '../protocol/alerts.ts';
import type { BySide } from '../secrets/schedule13.ts';
import { serverEntry } from '../sessions/cache.ts';
import { clientEntry } from '../sessions/resumption.ts';
import type { ClientAuth, TlsSession } from '../sessions/session.ts';
import { unexpected } from './channel.ts';
import { type Connected, type Exchange, type Handshake, withClientAuth } from './handshake.ts';
import { runHandshake } from './start.ts';
import type { Flow12, Previous } from './tls12.ts';

/** RFC 5705 section 4 and RFC 7627 section 7. A label runs on into the seed, so none may begin like these. */
const RESERVED_LABEL = /^(client finished|server finished|(extended )?master secret|key expansion)/;

export class Connected12 implements Connected, Previous {
  readonly info: ConnectionInfo;
  readonly verifyData: BySide<Uint8Array>;
  session: TlsSession | undefined;
  readonly #flow: Flow12;
  /** What a renegotiation works with. */
  #next: Handshake;

  constructor(flow: Flow12, agreement: Agreement, peer: Authenticated) {
    this.info = extend(agreement, peer);
    this.verifyData = flow.verifyData;
    this.#flow = flow;
    this.#next = flow.handshake;
  }

  receive(message: RawMessage): Exchange | undefined {
    const { role, options, channel } = this.#next;
    if (message.type !== (role === 'client' ? messageTypes.HelloRequest : messageTypes.ClientHello)) {
      throw unexpected(message, 'after the handshake');
    }
    if (role === 'client') decodeMessage(helloRequest, message);
    if (options.allowRenegotiation && this.info.secureRenegotiation) return this.#renegotiation();
    channel.sendAlert(WARNING, 'no_renegotiation');
    return undefined;
  }

  beforeRecord(): void {}

  updateKeys(): never {
    throw new CipherbayError('ERR_UNSUPPORTED', `${this.info.version} has no KeyUpdate; it needs TLS 1.3`);
  }

  exportKeyingMaterial(label: string, context: Uint8Array | undefined, length: number): Uint8Array {
    if (!this.info.extendedMasterSecret && !this.#next.options.unsafeAllowLegacy) {
      const why = 'the peer lacks the extended master secret, so another connection could export the same bytes';
      throw new CipherbayError('ERR_INSECURE', `${why}; it needs unsafeAllowLegacy`);
    }
    if (RESERVED_LABEL.test(label)) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `the exporter label "${label}" is reserved for TLS itself`);
    }
    return this.#flow.master.export(label, context, length);
  }

  renegotiate(): Exchange | undefined {
    const { role, options, channel } = this.#next;
    if (!options.allowRenegotiation) {
      throw new CipherbayError('ERR_INVALID_STATE', 'renegotiation is off; it needs allowRenegotiation');
    }
    if (!this.info.secureRenegotiation) {
      throw new CipherbayError('ERR_INSECURE', 'the peer lacks secure renegotiation (RFC 5746)');
    }
    if (role === 'client') return this.#renegotiation();
    channel.sendAside(encodeMessage(helloRequest, true));
    return undefined;
  }

  requestClientCertificate(clientAuth: ClientAuth): undefined {
    this.renegotiate();
    this.#next = withClientAuth(this.#next, clientAuth);
    return undefined;
  }

  destroy(fatalAlert: boolean): void {
    const { handshake, master } = this.#flow;
    wipe(master.bytes);
    if (!fatalAlert || !this.session) return;
    if (handshake.role === 'client') handshake.sessions.forget(clientEntry(handshake, this.info.serverName));
    else if (this.session.id.length > 0) handshake.sessions.forget(serverEntry(this.session.id));
  }

  #renegotiation(): Exchange {
    const handshake = this.#next;
    return async () => {
      handshake.sessions.statistics[handshake.role].renegotiations++;
      // The peer may have sent data before it saw our hello.
      handshake.channel.allowsData = true;
      return runHandshake(handshake, this);
    };
  }
}
