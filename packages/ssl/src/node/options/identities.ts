// The forms that node:tls gives `key`, `cert` and `pfx`.

import { CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import type { PrivateKey } from '@cipherbay/core/keys';
import type { Input } from '@cipherbay/core/pem';
import { Certificate, loadCertificates, readCertificates } from '@cipherbay/pki';
import { unlessMalformed } from '@cipherbay/pki/internal';
import { bytesOfView } from './alpn.ts';

export type OneOrMore<T> = T | readonly T[];

export const listOf = <T>(value: OneOrMore<T> | undefined): T[] => (value === undefined ? [] : ([value].flat() as T[]));

const MAX_URI_LENGTH = 8192;
const MAX_CHAIN_LENGTH = 16;

/** Some libraries insist on a Buffer for a key, so a URI may come as one. */
export function uriIn(key: unknown): string | undefined {
  const isText = typeof key === 'string';
  if (!(isText || key instanceof Uint8Array) || key.length > MAX_URI_LENGTH) return undefined;
  const text = (isText ? key : Buffer.from(key.buffer, key.byteOffset, key.length).toString()).trim();
  return /^[a-z][\d+.a-z-]+:(?!\s)[^\0-\x1f]*$/i.test(text) && !text.includes('-----BEGIN') ? text : undefined;
}

/** One of ours, a KeyObject or a CryptoKey. */
export function isKeyHandle(key: unknown): key is object {
  return typeof key === 'object' && key !== null && !ArrayBuffer.isView(key) && 'type' in key;
}

/** An entry of `key` or `pfx`, which may be an object that has a passphrase of its own. */
export function unwrap<Passphrase>(
  entry: unknown,
  member: 'pem' | 'buf',
  shared: Passphrase,
): { value: unknown; passphrase: Passphrase } {
  const { [member]: value = entry, passphrase } = Object(entry) as {
    pem?: unknown;
    buf?: unknown;
    passphrase?: Passphrase;
  };
  return { value, passphrase: passphrase ?? shared };
}

/** Whether Node's own TLS could make nothing of this `key` option. */
export function namesHeldKey(key: unknown): boolean {
  return listOf(key).some((entry) => {
    const { value } = unwrap(entry, 'pem', undefined);
    return isKeyHandle(value) || uriIn(value) !== undefined;
  });
}

/** A PIN that was wrong is not tried again for the next connection, or a pool would soon lock the token. */
export const isWrongPin = (error: unknown): boolean =>
  error instanceof CipherbayError && error.code === 'ERR_BAD_PASSWORD';

/** A token may lack a key's public half, which its certificate then supplies. */
export function loadKeyFor(
  registry: Registry,
  key: unknown,
  password: PasswordSource | undefined,
  certificate: Certificate | undefined,
): Promise<PrivateKey> {
  const uri = uriIn(key);
  return uri
    ? registry.loadKey(uri, { password: password || undefined, publicKey: certificate?.publicKey(registry).data })
    : registry.loadKey(key as Input, { password });
}

/** Takes a file's contents, a `Certificate` or an `X509Certificate`. */
export function certificatesIn(given: unknown, source: string): Certificate[] {
  if (given instanceof Certificate) return [given];
  return readCertificates(ArrayBuffer.isView(given) ? bytesOfView(given) : (given as Input), { source });
}

/** Like {@link certificatesIn}, but it takes a URI too. */
export async function loadChain(
  registry: Registry,
  given: unknown,
  pin: PasswordSource | undefined,
): Promise<Certificate[]> {
  const uri = uriIn(given);
  return uri ? loadCertificates(registry, uri, { pin }) : certificatesIn(given, 'cert');
}

function mayHaveIssued(issuer: Certificate, child: Certificate): boolean {
  const wanted = child.extensions.get('authorityKeyIdentifier')?.keyId;
  const own = issuer.extensions.get('subjectKeyIdentifier');
  return issuer.subject.equals(child.issuer) && (!wanted || !own || equalBytes(wanted, own));
}

/** As in OpenSSL, a certificate that was given alone gets its issuers from `known`. The newest of each is taken. */
export function completeChain(given: readonly Certificate[], known: readonly Certificate[]): readonly Certificate[] {
  if (given.length !== 1) return given;
  const chain = [...given];
  for (let last = chain[0]!; chain.length < MAX_CHAIN_LENGTH && !last.issuer.equals(last.subject); chain.push(last)) {
    const child = last;
    const [issuer] = known
      .filter((it) => !chain.includes(it) && unlessMalformed(() => mayHaveIssued(it, child) && it.notAfter))
      .sort((a, b) => b.notAfter.getTime() - a.notAfter.getTime());
    if (!issuer) break;
    last = issuer;
  }
  return chain;
}
