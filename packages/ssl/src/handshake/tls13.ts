// The steps of TLS 1.3 that both roles take, RFC 8446 section 4.4.

import { equalBytes } from '@cipherbay/core/bytes';
import { type AcceptedChain, acceptChain, noteChain } from '../authentication/chain.ts';
import { asAnonymous, type Authenticated, bySignature } from '../authentication/peer.ts';
import { sign, type Signer } from '../authentication/signer.ts';
import { certificate13 } from '../messages/certificate.ts';
import { certificateVerify, signedContent13 } from '../messages/certificate-verify.ts';
import { checkReply } from '../messages/extensions.ts';
import { NO_BYTES } from '../messages/fields.ts';
import { finished } from '../messages/signals.ts';
import { TlsError } from '../protocol/alerts.ts';
import { TLS13 } from '../protocol/versions.ts';
import type { ApplicationSecrets, BySide, KeySchedule } from '../secrets/schedule13.ts';
import { peerOf } from '../protocol/roles.ts';
import { type Handshake, logSecret, readFinished } from './handshake.ts';

const proof = certificateVerify(TLS13);

/** A handshake whose suite is settled. */
export class Flow13 {
  readonly handshake: Handshake;
  readonly schedule: KeySchedule;
  readonly clientRandom: Uint8Array;

  constructor(handshake: Handshake, schedule: KeySchedule, clientRandom: Uint8Array) {
    this.handshake = handshake;
    this.schedule = schedule;
    this.clientRandom = clientRandom;
  }

  hash(): Uint8Array {
    return this.handshake.channel.transcript.hash(this.schedule.digest);
  }

  /** Follows the ServerHello, and puts both directions under the handshake keys. */
  beginEncryption(psk: Uint8Array | undefined, sharedSecret: Uint8Array): BySide<Uint8Array> {
    const { role } = this.handshake;
    const secrets = this.schedule.handshakeSecrets(psk, sharedSecret, this.hash());
    this.log('CLIENT_HANDSHAKE_TRAFFIC_SECRET', secrets.client);
    this.log('SERVER_HANDSHAKE_TRAFFIC_SECRET', secrets.server);
    this.writeWith(secrets[role]);
    this.readWith(secrets[peerOf(role)]);
    return secrets;
  }

  /** Follows the server's Finished. */
  applicationSecrets(): ApplicationSecrets {
    const secrets = this.schedule.applicationSecrets(this.hash());
    this.log('CLIENT_TRAFFIC_SECRET_0', secrets.client);
    this.log('SERVER_TRAFFIC_SECRET_0', secrets.server);
    this.log('EXPORTER_SECRET', secrets.exporter);
    return secrets;
  }

  readWith(secret: Uint8Array): void {
    this.handshake.channel.readWith(this.schedule.protection(secret));
  }

  writeWith(secret: Uint8Array): void {
    this.handshake.channel.writeWith(this.schedule.protection(secret));
  }

  log(label: string, secret: Uint8Array): void {
    logSecret(this.handshake, label, this.clientRandom, secret);
  }

  /** Without a signer, the Certificate is empty and nothing is signed. */
  async sendIdentity(signer: Signer | undefined, context: Uint8Array, staple?: Uint8Array): Promise<void> {
    const { channel, role } = this.handshake;
    const entries = (signer?.credential.certificates ?? []).map(({ der }, place) => ({
      der,
      extensions: place === 0 ? { status_request: staple } : {},
    }));
    channel.send(certificate13, { context, entries });
    if (signer) channel.send(proof, await sign(this.handshake, signer, signedContent13(role, this.hash())));
  }

  async readServerIdentity(): Promise<{ peer: Authenticated; ocspResponse: Uint8Array | undefined }> {
    const { chain, staple } = await this.#readCertificate(NO_BYTES, this.handshake.options.requestOcsp);
    if (chain.length === 0) throw new TlsError('decode_error', 'the server sent no certificate');
    return { peer: await this.#readProof(await acceptChain(this.handshake, chain, staple)), ocspResponse: staple };
  }

  async readClientIdentity(context: Uint8Array): Promise<Authenticated> {
    const { chain } = await this.#readCertificate(context, false);
    return chain.length === 0 ? asAnonymous(this.handshake) : this.#readProof(await acceptChain(this.handshake, chain));
  }

  sendFinished(secret: Uint8Array): void {
    this.handshake.channel.send(finished, this.schedule.finished(secret, this.hash()));
  }

  readFinished(secret: Uint8Array): Promise<void> {
    return readFinished(this.handshake, this.schedule.finished(secret, this.hash()));
  }

  async #readCertificate(
    expectedContext: Uint8Array,
    askedForStaple: boolean | undefined,
  ): Promise<{ chain: Uint8Array[]; staple: Uint8Array | undefined }> {
    const { context, entries } = await this.handshake.channel.read(certificate13);
    if (!equalBytes(context, expectedContext)) {
      throw new TlsError('illegal_parameter', "the peer's Certificate answers a request that we did not make");
    }
    const asked = { status_request: askedForStaple || undefined };
    for (const { extensions } of entries) checkReply(extensions, asked, 'Certificate');
    const chain = entries.map(({ der }) => der);
    noteChain(this.handshake, chain);
    return { chain, staple: entries[0]?.extensions.status_request };
  }

  async #readProof(chain: AcceptedChain): Promise<Authenticated> {
    const content = signedContent13(peerOf(this.handshake.role), this.hash());
    return bySignature(this.handshake, chain, content, await this.handshake.channel.read(proof));
  }
}
