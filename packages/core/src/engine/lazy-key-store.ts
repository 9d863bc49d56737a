import type { KeyStore } from './public-key.ts';

export type FullKeyStore = Required<Omit<KeyStore, 'scheme'>>;

/**
 * A key store whose code is loaded with the first URI.
 *
 * @example
 * const keyStore = lazyKeyStore('card', async () => (await import('./store.js')).store);
 */
export function lazyKeyStore(scheme: string, load: () => Promise<FullKeyStore>): KeyStore {
  return {
    scheme,
    loadKey: async (...args) => (await load()).loadKey(...args),
    loadPublicKey: async (...args) => (await load()).loadPublicKey(...args),
    loadCertificates: async (...args) => (await load()).loadCertificates(...args),
    generateKey: async (...args) => (await load()).generateKey(...args),
    objects: {
      list: async (...args) => (await load()).objects.list(...args),
      import: async (...args) => (await load()).objects.import(...args),
      delete: async (...args) => (await load()).objects.delete(...args),
    },
  };
}
