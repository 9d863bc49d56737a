// Chooses the credential that we present, by what its key handle can do.

import { CipherbayError } from '@cipherbay/core';
import type { KeyOperationOptions, KeyType, PrivateKey } from '@cipherbay/core/keys';
import { checkStrength } from '../config/algorithms.ts';
import { type Credential, listCredentials } from '../config/credentials.ts';
import type { CredentialRequest } from '../connection/info.ts';
import type { Handshake } from '../handshake/handshake.ts';
import type { Signed } from '../messages/certificate-verify.ts';
import { TlsError } from '../protocol/alerts.ts';
import { impliedSchemes, schemeFits, type SignatureScheme } from '../protocol/signature-schemes.ts';
import { describeVersion, TLS12, TLS13 } from '../protocol/versions.ts';

export interface Signer {
  readonly credential: Credential;
  readonly scheme: SignatureScheme;
}

/** What the suites and certificate requests of TLS 1.2 call each type of key, RFC 8422 section 2. */
export const authenticationOf: Partial<Record<KeyType, 'RSA' | 'DSS' | 'ECDSA'>> = {
  rsa: 'RSA',
  'rsa-pss': 'RSA',
  dsa: 'DSS',
  ec: 'ECDSA',
  ed25519: 'ECDSA',
  ed448: 'ECDSA',
};

export async function credentialsFor(handshake: Handshake, request: CredentialRequest): Promise<readonly Credential[]> {
  const { credentials } = handshake.options;
  const list = listCredentials(
    handshake.registry,
    typeof credentials === 'function' ? await credentials(request) : credentials,
  );
  for (const { key } of list) checkStrength(key, handshake.algorithms);
  return list;
}

function canSign(key: PrivateKey, scheme: SignatureScheme, version: number): boolean {
  return schemeFits(scheme, key.publicKey, version) && key.supports(scheme.params);
}

/** `schemes` are those that both sides allow, the most preferred first. */
export function chooseSigner(
  credentials: readonly Credential[],
  schemes: readonly SignatureScheme[],
  version: number,
): Signer | undefined {
  for (const scheme of version < TLS12 ? impliedSchemes : schemes) {
    const credential = credentials.find(({ key }) => canSign(key, scheme, version));
    if (credential) return { credential, scheme };
  }
  return undefined;
}

/** Leaves TLS 1.3 out where none of our keys could sign in it with any peer, and an earlier version is allowed. */
export function versionsFor(
  credentials: readonly Credential[],
  schemes: readonly SignatureScheme[],
  versions: readonly number[],
): readonly number[] {
  const keep = versions[0] !== TLS13 || versions.length === 1 || credentials.length === 0;
  return keep || chooseSigner(credentials, schemes, TLS13) ? versions : versions.slice(1);
}

export function whyNoSigner(credentials: readonly Credential[], version: number): string {
  if (credentials.length === 0) return 'no certificate and key are configured for this connection';
  if (version === TLS13 && credentials.every(({ key }) => key.type === 'rsa' && !key.schemes.includes('rsa-pss'))) {
    return 'our RSA key cannot make the PSS signatures that TLS 1.3 needs; allow TLS 1.2 on both sides, or use another key';
  }
  const types = [...new Set(credentials.map(({ key }) => key.type))].join(' or ');
  return `our ${types} key can sign with none of the schemes that both sides allow in ${describeVersion(version)}`;
}

export function noSigner(credentials: readonly Credential[], version: number): TlsError {
  return new TlsError('handshake_failure', whyNoSigner(credentials, version));
}

/** A software key is done before anyone could cancel it, and a signal costs more than some signatures. */
export function cancellation({ signal }: Handshake, key: PrivateKey): KeyOperationOptions | undefined {
  return key.exportable ? undefined : { signal: signal() };
}

/** A key's service that cannot be reached is no fault of this connection's transport, so the peer is told. */
export function keyFailure(cause: unknown): never {
  if (!(cause instanceof CipherbayError) || !['ERR_IO', 'ERR_TIMEOUT'].includes(cause.code)) throw cause;
  throw new TlsError('internal_error', cause.message, { code: cause.code, cause });
}

export async function sign(handshake: Handshake, { credential, scheme }: Signer, content: Uint8Array): Promise<Signed> {
  const { key } = credential;
  const signature = await key.sign(scheme.params, content, cancellation(handshake, key)).catch(keyFailure);
  return { scheme: scheme.id, signature };
}
