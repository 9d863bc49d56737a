import { checkMembers, checkOptions } from '../arguments.ts';
import { isBytes } from '../bytes/checks.ts';
import { checkRegistry } from '../check-registry.ts';
import type { ObjectSearchOptions, ObjectStore, StoredObject } from '../engine/object-store.ts';
import type { KeyStoreOptions } from '../engine/public-key.ts';
import { CipherbayError, throwIfAborted } from '../errors.ts';
import { readObject } from '../pem/input.ts';
import type { InputSource } from '../pem/objects.ts';
import type { Registry } from '../registry/registry.ts';
import { wipe } from '../bytes/bytes.ts';
import type { PrivateKey, PublicKey } from './handles.ts';
import { keyStoreFor } from './key-store.ts';
import { hasForm } from './description.ts';
import { asPrivateKey, asPublicKey } from './sources/handles.ts';
import type { PrivateKeySource, PublicKeySource } from './sources/types.ts';

/** {@link ObjectsToImport} in any form. Bytes are DER. */
interface ObjectSources {
  readonly privateKey?: PrivateKeySource;
  readonly publicKey?: PublicKeySource;
  readonly certificates?: readonly InputSource[];
}

export interface ObjectsToImport {
  readonly privateKey?: PrivateKey;
  readonly publicKey?: PublicKey;
  /** DER. The first is the key's own, and any others are its chain. */
  readonly certificates?: readonly Uint8Array[];
}

function objectStoreFor(registry: Registry, uri: string, { signal }: KeyStoreOptions): ObjectStore {
  throwIfAborted(signal);
  const { engine, store } = keyStoreFor(registry, uri);
  if (store.objects) return store.objects;
  throw new CipherbayError('ERR_NOT_IMPLEMENTED', `engine ${engine} does not list, import or delete objects`);
}

/**
 * Lists what a URI matches in an engine's store.
 *
 * @example
 * for (const { kind, uri } of await listObjects(registry, 'pkcs11:token=ca', { pin })) console.log(kind, uri);
 */
export async function listObjects(
  registry: Registry,
  uri: string,
  options: ObjectSearchOptions = {},
): Promise<StoredObject[]> {
  checkRegistry('listObjects', registry);
  checkOptions(options, { kinds: 'array', pin: ['string', 'bytes', 'function'], publicKey: 'object' });
  return objectStoreFor(registry, uri, options).list(uri, { ...options, registry });
}

/** Stores a key, its certificates or both under the name in a URI. Nothing is replaced, and a failure leaves nothing. */
export async function importObjects(
  registry: Registry,
  uri: string,
  objects: ObjectsToImport | ObjectSources,
  options: KeyStoreOptions = {},
): Promise<StoredObject[]> {
  checkRegistry('importObjects', registry);
  checkOptions(options, { pin: ['string', 'bytes', 'function'], publicKey: 'object' });
  const store = objectStoreFor(registry, uri, options);
  checkMembers(objects, 'objects', { certificates: 'array' });
  const publicKey = objects.publicKey ? await asPublicKey(registry, objects.publicKey, 'publicKey') : undefined;
  const certificates = objects.certificates?.map((item) =>
    isBytes(item) ? item : readObject(item, 'certificate', { source: 'an item of certificates' }).der,
  );
  const secret = objects.privateKey
    ? (await asPrivateKey(registry, objects.privateKey, 'privateKey')).export()
    : undefined;
  try {
    return await store.import(uri, { privateKey: secret, publicKey: publicKey?.data, certificates }, options);
  } finally {
    if (secret?.type === 'ec') wipe(secret.scalar);
    else if (secret && hasForm(secret, 'octets')) wipe(secret.privateKey);
    else if (secret && hasForm(secret, 'seeded')) wipe(secret.expanded, secret.seed);
  }
}

/** Deletes, for good, the one key or certificate that a URI names. Without a type, its companions go too. */
export async function deleteObjects(
  registry: Registry,
  uri: string,
  options: ObjectSearchOptions = {},
): Promise<StoredObject[]> {
  checkRegistry('deleteObjects', registry);
  checkOptions(options, { kinds: 'array', pin: ['string', 'bytes', 'function'], publicKey: 'object' });
  return objectStoreFor(registry, uri, options).delete(uri, options);
}
