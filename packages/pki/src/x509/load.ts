import { CipherbayError, type KeyStoreOptions, type Registry } from '@cipherbay/core';
import { checkOptions, checkRegistry, printableUri, throwIfAborted } from '@cipherbay/core/internal';
import { keyStoreFor } from '@cipherbay/core/internal/formats';
import { Certificate } from './certificate.ts';

export interface LoadCertificatesOptions extends Pick<KeyStoreOptions, 'pin' | 'signal'> {
  /** Makes a URI that matches several certificates an error. */
  readonly single?: boolean;
}

/**
 * The certificates at the URI of an engine's store, and at least one.
 *
 * @example
 * const certificates = await loadCertificates(registry, 'pkcs11:token=web;object=server');
 */
export async function loadCertificates(
  registry: Registry,
  uri: string,
  options: LoadCertificatesOptions = {},
): Promise<Certificate[]> {
  checkRegistry('loadCertificates', registry);
  checkOptions(options, { single: 'boolean', pin: ['string', 'bytes', 'function'] });
  throwIfAborted(options.signal);
  const { engine, store } = keyStoreFor(registry, uri);
  const found = await store.loadCertificates?.(uri, options);
  if (found?.length) return found.map((der) => new Certificate(der));
  throw new CipherbayError('ERR_WRONG_OBJECT', `engine ${engine} has no certificate at ${printableUri(uri)}`);
}
