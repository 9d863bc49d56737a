// The parts of an engine whose calls may wait, and so can be offered before their code is there.
import { CipherbayError } from '../errors.ts';
import type { Awaitable, KeyImplementation, KeyStore } from './public-key.ts';

/** What `load` does not give is passed on to the next engine. */
export function keysStandIn(load: () => Promise<KeyImplementation | undefined>): Required<KeyImplementation> {
  let loaded: KeyImplementation | undefined;
  const use = <T>(call: (keys: KeyImplementation) => Awaitable<T>): Awaitable<T> =>
    loaded ? call(loaded) : load().then((keys) => call((loaded ??= keys ?? {})));
  return {
    importPublic: (data) => use((keys) => keys.importPublic?.(data)),
    importPrivate: (data) => use((keys) => keys.importPrivate?.(data)),
    complete: (input) => use((keys) => keys.complete?.(input)),
    generate: (spec, context) => use((keys) => keys.generate?.(spec, context)),
    arithmetic: () => use((keys) => keys.arithmetic?.()),
  };
}

export function keyStoreStandIn(scheme: string, load: () => Promise<KeyStore | undefined>): Required<KeyStore> {
  async function use<T>(what: string, call: (store: KeyStore) => Promise<T> | undefined): Promise<T> {
    const store = await load();
    const result = store && call(store);
    if (result) return result;
    throw new CipherbayError('ERR_NOT_IMPLEMENTED', `the key store of ${scheme}: URIs cannot ${what}`);
  }
  return {
    scheme,
    loadKey: (...args) => use('load keys', (store) => store.loadKey(...args)),
    loadPublicKey: (...args) =>
      use(
        'load keys',
        (store) => store.loadPublicKey?.(...args) ?? store.loadKey(...args).then((key) => key.publicKey),
      ),
    loadCertificates: (...args) => use('load certificates', (store) => store.loadCertificates?.(...args)),
    generateKey: (...args) => use('generate keys', (store) => store.generateKey?.(...args)),
    objects: {
      list: (...args) => use('list objects', (store) => store.objects?.list(...args)),
      import: (...args) => use('import objects', (store) => store.objects?.import(...args)),
      delete: (...args) => use('delete objects', (store) => store.objects?.delete(...args)),
    },
  };
}
