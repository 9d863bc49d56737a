import { type Awaitable, CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { asPrivateKey, checkArgument, checkRegistry } from '@cipherbay/core/internal';
import type { PrivateKey, PrivateKeySource } from '@cipherbay/core/keys';
import type { Input } from '@cipherbay/core/pem';
import { type Certificate, issueCertificate } from '@cipherbay/pki';
import { withSources, type WithSources } from '@cipherbay/pki/internal';

/** A key with which we prove who we are, and its certificates. */
export interface Credential {
  /** Any handle: a software key, one in a token, or a remote signer. */
  readonly key: PrivateKey;
  /** The key's own certificate, and then its issuers. */
  readonly certificates: readonly Certificate[];
  /** Server: the DER to staple for a client that asks, or a function that gives the latest. */
  readonly ocspResponse?: Uint8Array | (() => Awaitable<Uint8Array | undefined>);
}

export type Credentials = Credential | readonly Credential[] | undefined;

/** The certificate that each key was last found to match. */
const matches = new WeakMap<PrivateKey, Certificate>();

function checkCredential(registry: Registry, { key, certificates }: Credential): void {
  const leaf = Array.isArray(certificates) ? (certificates[0] as Certificate | undefined) : undefined;
  if (!leaf || !key?.publicKey) {
    throw new CipherbayError(
      'ERR_INVALID_ARGUMENT',
      'a TLS credential needs a key handle and a list of certificates; readCredential makes one from other forms',
    );
  }
  if (matches.get(key) === leaf) return;
  if (!leaf.publicKey(registry).equals(key.publicKey)) {
    const message = "the private key does not belong to the first certificate; put the key's own before its issuers";
    throw new CipherbayError('ERR_KEY_MISMATCH', message);
  }
  matches.set(key, leaf);
}

export function listCredentials(registry: Registry, credentials: Credentials): readonly Credential[] {
  const list = credentials ? [credentials].flat() : [];
  for (const credential of list) checkCredential(registry, credential);
  return list;
}

export async function stapleOf({ ocspResponse }: Credential): Promise<Uint8Array | undefined> {
  const staple = typeof ocspResponse === 'function' ? await ocspResponse() : ocspResponse;
  return staple?.length ? staple : undefined;
}

export interface CredentialFiles {
  /** The contents of a key file, or a handle. */
  readonly key: Input | PrivateKey;
  /** The contents of a file with the key's certificate, and then its issuers. */
  readonly certificates: Input;
  /** For an encrypted key. A function is called only if it is needed. */
  readonly password?: PasswordSource;
}

/**
 * Reads a credential from the contents of files, from URIs or from the platform's objects,
 * and checks that its parts belong together.
 *
 * @example
 * await readCredential(registry, { key: await readFile('site.key'), certificates: await readFile('chain.pem') });
 */
export async function readCredential(registry: Registry, files: WithSources<CredentialFiles>): Promise<Credential> {
  checkRegistry('readCredential', registry);
  checkArgument(files, 'files', 'object');
  const { key, password } = files;
  const { certificates } = await withSources<Pick<Credential, 'certificates'>>(registry, {
    certificates: files.certificates,
  });
  const publicKey = certificates?.[0]?.publicKey(registry).data;
  const credential = { key: await registry.loadKey(key, { password, publicKey, source: 'key' }), certificates };
  checkCredential(registry, credential);
  return credential;
}

/**
 * A credential for a peer that has our public key in its `pinnedKeys`. The certificate only carries the key.
 *
 * @example
 * createTlsContext(registry, { credentials: await selfSignedCredential(registry, key), pinnedKeys: [peerKey] });
 */
export async function selfSignedCredential(registry: Registry, source: PrivateKeySource): Promise<Credential> {
  checkRegistry('selfSignedCredential', registry);
  const key = await asPrivateKey(registry, source, 'key');
  return { key, certificates: [await issueCertificate(registry, { subject: 'CN=pinned key', key })] };
}
