// Listing, importing and deleting. Each check stores a key of its own, and removes it.

import { der } from '@cipherbay/core/asn1';
import { deleteObjects, generateKey, importObjects, listObjects, type PrivateKey } from '@cipherbay/core/keys';
import { encodeSpki } from '@cipherbay/core/keys/formats';
import { skip, type Subject } from '../check.ts';
import { expectBytes, expectFailure, expectTrue } from '../expect.ts';
import { type Behaviours, ifOffered } from '../public-key/trial.ts';
import { expectAllUses } from '../public-key/uses.ts';

const SPEC = { type: 'ec', curve: 'p-256' } as const;
const ECDSA_WITH_SHA256 = '1.2.840.10045.4.3.2';
const COMMON_NAME = '2.5.4.3';

/** Self-signed, of version 1. */
async function certificateOf(key: PrivateKey): Promise<Uint8Array> {
  const algorithm = der.sequence(der.oid(ECDSA_WITH_SHA256));
  const name = der.sequence(der.setOf([der.sequence(der.oid(COMMON_NAME), der.string('conformance'))]));
  const validity = der.sequence(der.time(new Date(0)), der.time(new Date(1000)));
  const signed = der.sequence(der.integer(1), algorithm, name, validity, name, encodeSpki(key.publicKey.data));
  return der.sequence(signed, algorithm, der.bitString(await key.sign({ scheme: 'ecdsa', digest: 'sha256' }, signed)));
}

export function objectBehaviours({ engine, supported: registry }: Subject, uri: string): Behaviours {
  const holds = async (at: string, key: PrivateKey): Promise<boolean> =>
    (await registry.loadKey(at)).publicKey.equals(key.publicKey);
  const withImported = (run: (key: PrivateKey, certificate: Uint8Array) => Promise<void>) => (): Promise<void> =>
    ifOffered(async () => {
      const privateKey = await generateKey(registry, SPEC);
      const certificate = await certificateOf(privateKey);
      await importObjects(registry, uri, {
        privateKey,
        certificates: engine.keyStore!.loadCertificates && [certificate],
      });
      try {
        await run(privateKey, certificate);
      } finally {
        // One check has deleted it already, and tells if that fails.
        await deleteObjects(registry, uri).catch(() => []);
      }
    });
  return {
    'imports a key that then works': withImported(async (key) => {
      expectTrue(await holds(uri, key), 'another key was found');
      await expectAllUses(registry, await registry.loadKey(uri));
    }),
    'gives back the certificate that it was given': withImported(async (_key, certificate) => {
      const options = { registry, single: true };
      const [found] = (await engine.keyStore!.loadCertificates?.(uri, options)) ?? skip('it keeps no certificates');
      expectBytes(found ?? new Uint8Array(0), certificate, 'the certificate');
    }),
    'lists a key under a URI that finds it': withImported(async (key) => {
      const listed = await listObjects(registry, uri, { kinds: ['private key'] });
      expectTrue(
        listed.length === 1 && listed[0]!.kind === 'private key',
        `${listed.length} objects instead of one key`,
      );
      expectTrue(await holds(listed[0]!.uri, key), 'the listed URI finds another key');
    }),
    'replaces nothing on import': withImported(async (key) => {
      const privateKey = await generateKey(registry, SPEC);
      await expectFailure('a second import', () => importObjects(registry, uri, { privateKey }));
      expectTrue(await holds(uri, key), 'the first key has gone');
    }),
    'deletes a key for good': withImported(async () => {
      const removed = await deleteObjects(registry, uri);
      expectTrue(
        removed.some(({ kind }) => kind === 'private key'),
        'the key is not among what was removed',
      );
      await expectFailure('loading afterwards', () => registry.loadKey(uri));
    }),
  };
}
