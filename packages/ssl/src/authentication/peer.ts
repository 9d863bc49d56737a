// The only ways to come by an `Authenticated` value, without which no connection opens.

import { CipherbayError } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import type { PeerInfo } from '../connection/info.ts';
import { peerOf } from '../protocol/roles.ts';
import { clientAuthOf } from '../config/client-auth.ts';
import type { Handshake } from '../handshake/handshake.ts';
import type { Signed } from '../messages/certificate-verify.ts';
import { TlsError } from '../protocol/alerts.ts';
import { impliedSchemes, schemeFits } from '../protocol/signature-schemes.ts';
import { TLS12, TLS13 } from '../protocol/versions.ts';
import type { TlsSession } from '../sessions/session.ts';
import { type AcceptedChain, acceptChain, checkPin, parseChain } from './chain.ts';

declare const proven: unique symbol;

/** A peer that the policy accepts, and that has shown who it is or will have with its Finished. */
export type Authenticated = PeerInfo & { readonly [proven]: true };

const authenticated = (peer: PeerInfo): Authenticated => peer as Authenticated;

/** RFC 8446 section 4.4.2.2 and RFC 5246 section 7.4.2. A chain's purpose lets any of three usages pass. */
function checkMaySign({ role, options }: Handshake, { verification, peerCertificates }: AcceptedChain): void {
  if (!verification || options.unsafeAcceptUntrustedPeer || options.unsafeAllowLegacy) return;
  if (peerCertificates[0]!.extensions.get('keyUsage')?.includes('digitalSignature') !== false) return;
  const why = `the ${peerOf(role)}'s certificate lacks the key usage digitalSignature`;
  throw new TlsError('unsupported_certificate', `${why}; accepting its signature needs unsafeAllowLegacy`);
}

/** The peer signed `content` with the key of its certificate. */
export async function bySignature(
  handshake: Handshake,
  chain: AcceptedChain,
  content: Uint8Array,
  proof: Signed,
): Promise<Authenticated> {
  const { role, algorithms, channel } = handshake;
  checkMaySign(handshake, chain);
  const version = channel.version!;
  const allowed = role === 'client' ? algorithms.signatureSchemes : algorithms.clientSignatureSchemes;
  const scheme = (version < TLS12 ? impliedSchemes : allowed).find(
    (candidate) => candidate.id === proof.scheme && schemeFits(candidate, chain.peerKey, version),
  );
  if (!scheme) {
    const why = `the ${peerOf(role)} signed with the scheme 0x${proof.scheme.toString(16)}`;
    throw new TlsError('illegal_parameter', `${why}, which we did not offer or which does not suit its key`);
  }
  if (!(await chain.peerKey.verify(scheme.params, content, proof.signature))) {
    throw new TlsError('decrypt_error', `the ${peerOf(role)}'s handshake signature is wrong`);
  }
  channel.note({ peerSignatureScheme: scheme });
  return authenticated({ peerSignatureScheme: scheme, ...chain });
}

/** Only the holder of the key can decrypt the premaster secret, and so make the right Finished. */
export function byKeyTransport(chain: AcceptedChain): Authenticated {
  return authenticated(chain);
}

/** A client that gave no certificate, where none is required. */
export function asAnonymous({ options, channel }: Handshake): Authenticated {
  if (clientAuthOf(options) !== 'require') return authenticated({ peerCertificates: [] });
  const alert = channel.version === TLS13 ? 'certificate_required' : 'handshake_failure';
  throw new TlsError(alert, 'the client sent no certificate, and one is required', { code: 'ERR_TLS_CERTIFICATE' });
}

/** OpenSSL's number for what was wrong with a peer's chain, even if that was then accepted. */
export function verifyResultOf({ verification }: PeerInfo): number {
  return (verification?.failure ?? verification?.overridden.at(-1))?.number ?? 0;
}

/** The peer of a session, if today's policy still accepts it. */
export async function byResumption(handshake: Handshake, session: TlsSession): Promise<Authenticated | undefined> {
  const { peerCertificate, origin } = session;
  try {
    if (!peerCertificate) return handshake.role === 'server' ? asAnonymous(handshake) : undefined;
    if (origin || !handshake.options.unsafeTrustForeignSession || session.verifyResult !== 0) {
      const accepted = await acceptChain(handshake, [peerCertificate, ...(origin?.intermediates ?? [])]);
      // What failed then may not be seen now, such as a staple that said revoked.
      const looksBetter = session.verifyResult !== 0 && verifyResultOf(accepted) === 0;
      return looksBetter ? undefined : authenticated(accepted);
    }
    const chain = parseChain(handshake, [peerCertificate]);
    await checkPin(handshake, chain.peerKey);
    return authenticated(chain);
  } catch (error) {
    if (error instanceof CipherbayError) return undefined;
    throw error;
  }
}

/** An application cannot tell which data came from whom, so a connection keeps one peer for life. */
export function checkSamePeer(before: PeerInfo, after: PeerInfo): void {
  const [was, is] = [before.peerCertificates[0], after.peerCertificates[0]];
  if (was && !(is && equalBytes(was.der, is.der))) {
    throw new TlsError('bad_certificate', 'the peer changed its certificate in the middle of the connection');
  }
}
