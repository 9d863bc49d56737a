import { checkEngine, reportText } from '@cipherbay/conformance';
import { CipherbayError } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { describe, expect, it } from 'vitest';
import keydirEngine from '../../../examples/keydir-engine.js';
import { scratchFolder } from '../../../test/support/system.ts';

const keyUri = (name) => `keydir:${name}`;
const options = { support: [nativeEngine()], keyUri, only: /p-256|ed25519|rsa|key store/ };
const having = ({ results }, wanted) => results.filter(({ status }) => status === wanted).map(({ check }) => check);

/** The example store, with the members that `fault` returns in place of its own. */
function checkWith(fault, more) {
  const engine = keydirEngine(scratchFolder());
  return checkEngine(
    { ...engine, keyStore: { ...engine.keyStore, ...fault(engine.keyStore) } },
    { ...options, ...more },
  );
}

const changingKeys = (change) => (store) => ({
  loadKey: async (uri) => change(await store.loadKey(uri), uri, store),
  generateKey: async (uri, spec) => change(await store.generateKey(uri, spec), uri, store),
});
const changingObjects = (change) => (store) => ({ objects: { ...store.objects, ...change(store.objects) } });
const withWrongSignatures = changingKeys((key) => ({ ...key, operations: { sign: () => new Uint8Array(64) } }));

const FAULTS = [
  ['keeps a key that does all that it claims', withWrongSignatures],
  ['finds the key again by its URI', (store) => ({ loadKey: () => store.loadKey('keydir:p-256') })],
  [
    'gives out no secret with the public key',
    changingKeys((key) => ({ ...key, publicKey: { ...key.publicKey, privateKey: new Uint8Array(32) } })),
  ],
  [
    'keeps the key when a handle is destroyed',
    (store) => {
      const gone = new Set();
      return {
        async loadKey(uri) {
          if (gone.has(uri)) throw new CipherbayError('ERR_IO', 'no such key');
          const key = await store.loadKey(uri);
          return { ...key, operations: { ...key.operations, destroy: () => gone.add(uri) } };
        },
      };
    },
  ],
  [
    'refuses a URI that names no key',
    (store) => ({ loadKey: (uri) => store.loadKey(uri).catch(() => store.loadKey('keydir:p-256')) }),
  ],
  ['imports a key that then works', withWrongSignatures],
  [
    'gives back the certificate that it was given',
    (store) => ({
      loadCertificates: async () => [],
      objects: { ...store.objects, import: (uri, { privateKey }) => store.objects.import(uri, { privateKey }) },
    }),
  ],
  [
    'lists a key under a URI that finds it',
    changingObjects((objects) => ({ list: () => objects.list('keydir:p-256') })),
  ],
  [
    'replaces nothing on import',
    changingObjects((objects) => ({
      async import(uri, contents) {
        await objects.delete(uri).catch(() => {});
        return objects.import(uri, contents);
      },
    })),
  ],
  ['deletes a key for good', changingObjects((objects) => ({ delete: (uri) => objects.list(uri) }))],
];

describe('the checks of a key store', () => {
  it('pass the example, skip what it lacks, and each have a fault below', async () => {
    const report = await checkWith(() => ({}));
    expect(report.ok, reportText(report)).toBe(true);
    expect(new Set(report.results.map(({ check }) => check))).toEqual(new Set(FAULTS.map(([name]) => name)));
    const skipped = report.results.filter(({ status, algorithm }) => status === 'skipped' && algorithm !== 'rsa');
    expect(skipped.map(({ check }) => check)).toEqual(['gives back the certificate that it was given']);
  });

  it.each(FAULTS)('fail a store that breaks "%s"', async (name, fault) => {
    expect(having(await checkWith(fault), 'failed')).toContain(name);
  });

  it('try the keys that are there already, in a store that makes none', async () => {
    const engine = keydirEngine(scratchFolder());
    await engine.keyStore.generateKey('keydir:old', { type: 'ed25519' });
    const report = await checkEngine(
      { ...engine, keyStore: { scheme: 'keydir', loadKey: (uri) => engine.keyStore.loadKey(uri, {}) } },
      { support: options.support, existingKeys: { old: 'keydir:old' }, only: /old/ },
    );
    expect(report).toMatchObject({ passed: 4, failed: 0, skipped: 0 });
  });
});
