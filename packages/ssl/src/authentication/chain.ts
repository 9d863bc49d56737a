// Judges the certificates that a peer presents.

import { CipherbayError } from '@cipherbay/core';
import { copyBytes, equalBytes } from '@cipherbay/core/bytes';
import { asPublicKey } from '@cipherbay/core/internal';
import type { PublicKey, PublicKeySource } from '@cipherbay/core/keys';
import { Certificate, TrustStore, type Verification, verifyCertificate } from '@cipherbay/pki';
import { failureText, unlessMalformed } from '@cipherbay/pki/internal';
import { mergeOptions } from '../config/extend.ts';
import { peerOf } from '../protocol/roles.ts';
import type { Handshake } from '../handshake/handshake.ts';
import { alertForVerification, TlsError } from '../protocol/alerts.ts';
import { isIpAddress } from '../protocol/host-names.ts';

/** Certificates that the policy accepts. That the peer holds their key is yet to be shown. */
export interface AcceptedChain {
  readonly peerCertificates: readonly Certificate[];
  readonly peerKey: PublicKey;
  readonly verification: Verification | undefined;
}

const MAX_CHAIN_LENGTH = 32;

/** Peers tend to come back, and to share issuers. What is kept is the parsing and the imported key, never a verdict. */
export class RecentCertificates {
  static readonly #SIZE = 64;
  static readonly #MAX_LENGTH = 8192;
  readonly #certificates: Certificate[] = [];

  parse(der: Uint8Array): Certificate {
    const known = this.#certificates.find((it) => it.der.at(-1) === der.at(-1) && equalBytes(it.der, der));
    if (known) return known;
    const certificate = new Certificate(copyBytes(der));
    if (der.length <= RecentCertificates.#MAX_LENGTH) this.#certificates.unshift(certificate);
    this.#certificates.splice(RecentCertificates.#SIZE);
    return certificate;
  }
}

/** For the report of a failure, in which one damaged certificate must not hide the others. */
export function noteChain({ channel, recentCertificates }: Handshake, chain: readonly Uint8Array[]): void {
  if (!channel.progress) return;
  const readable = (der: Uint8Array): Certificate | [] => unlessMalformed(() => recentCertificates.parse(der)) ?? [];
  channel.note({ peerCertificates: chain.slice(0, MAX_CHAIN_LENGTH).flatMap(readable) });
}

export function parseChain(handshake: Handshake, chain: readonly Uint8Array[]): Omit<AcceptedChain, 'verification'> {
  const { registry, recentCertificates, role } = handshake;
  if (chain.length > MAX_CHAIN_LENGTH) {
    throw new TlsError('bad_certificate', `the peer sent more than ${MAX_CHAIN_LENGTH} certificates`);
  }
  try {
    const peerCertificates = chain.map((der) => recentCertificates.parse(der));
    return { peerCertificates, peerKey: peerCertificates[0]!.publicKey(registry) };
  } catch (error) {
    if (!(error instanceof CipherbayError)) throw error;
    const alert = error.code === 'ERR_UNSUPPORTED' ? 'unsupported_certificate' : 'bad_certificate';
    throw new TlsError(alert, `the ${peerOf(role)}'s certificate cannot be used: ${error.message}`, { cause: error });
  }
}

export async function checkPin({ options: { pinnedKeys }, role, registry }: Handshake, key: PublicKey): Promise<void> {
  if (!pinnedKeys) return;
  const isTheKey = async (pin: PublicKeySource): Promise<boolean> =>
    (await asPublicKey(registry, pin, 'an item of pinnedKeys')).equals(key);
  // Only `true` counts, so that a callback's stray value cannot let a peer in.
  const pinned: unknown =
    typeof pinnedKeys === 'function'
      ? await pinnedKeys(key)
      : (await Promise.all(pinnedKeys.map(isTheKey))).includes(true);
  if (pinned !== true) throw new TlsError('bad_certificate', `the ${peerOf(role)}'s public key is not a pinned one`);
}

function nameToCheck({ role, options }: Handshake): { host?: string; ip?: string } {
  const { host, unsafeSkipNameCheck } = options;
  if (role === 'server' || unsafeSkipNameCheck || host === undefined) return {};
  return isIpAddress(host) ? { ip: host } : { host };
}

function verifyChain(handshake: Handshake, chain: readonly Certificate[], staple?: Uint8Array): Promise<Verification> {
  const { registry, role, algorithms, options } = handshake;
  const { verify = {}, trust = new TrustStore([]) } = options;
  return verifyCertificate(registry, chain[0]!, {
    purpose: role === 'client' ? 'sslserver' : 'sslclient',
    securityLevel: algorithms.securityLevel,
    unsafeAllowWeak: algorithms.securityLevel !== undefined && options.unsafeAllowLegacy,
    // RFC 7633 section 4.2.3.1: a server owes a staple only to a client that asked for one.
    enforceMustStaple: role === 'client' && options.requestOcsp,
    ...nameToCheck(handshake),
    ...mergeOptions({}, verify),
    trust,
    // Ours come first, so that the peer's cannot crowd them out where only a few are tried.
    intermediates: [...(verify.intermediates ?? []), ...chain.slice(1)],
    ocspResponses: [...(staple ? [staple] : []), ...(verify.ocspResponses ?? [])],
  });
}

/** RFC 6066 section 8. There is nothing to judge a staple by without an issuer, or where `onVerify` waived a failure. */
function checkStaple({ options }: Handshake, verification: Verification): void {
  if (!verification.trusted || verification.revocationChecked) return;
  if (options.unsafeAcceptUntrustedPeer || options.verify?.revocation === 'none') return;
  if (verification.path.length === 1 || verification.overridden.length > 0) return;
  const why = 'it is damaged, stale or not properly signed, or does not say that this certificate is good';
  throw new TlsError('bad_certificate_status_response', `the server's stapled OCSP response cannot be used: ${why}`);
}

/** Throws unless the options accept these certificates, of which there is at least one. */
export async function acceptChain(
  handshake: Handshake,
  chain: readonly Uint8Array[],
  staple?: Uint8Array,
): Promise<AcceptedChain> {
  const { options, role } = handshake;
  const { peerCertificates, peerKey } = parseChain(handshake, chain);
  await checkPin(handshake, peerKey);
  if (options.pinnedKeys && !options.trust) return { peerCertificates, peerKey, verification: undefined };
  const verification = await verifyChain(handshake, peerCertificates, staple);
  if (staple) checkStaple(handshake, verification);
  if (verification.trusted || options.unsafeAcceptUntrustedPeer) return { peerCertificates, peerKey, verification };
  const message = `the ${peerOf(role)}'s certificate is not trusted: ${failureText(verification.failure)}`;
  const alert = alertForVerification(verification.failure.number);
  throw new TlsError(alert, message, { code: 'ERR_TLS_CERTIFICATE', verification });
}
