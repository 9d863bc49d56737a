import { CipherbayError, type HeldKey, type KeyStore, type KeyStoreContext, type StoredObject } from '@cipherbay/core';
import type { KeySpec } from '@cipherbay/core/keys';
import { alreadyThere, ifPossible, noSuchKey } from '../service/messages.ts';
import { describeEach, listOnly, nameOfSpec } from '../service/store.ts';
import { asStrings, Refusal, type VaultClient } from './client.ts';
import { holdKey } from './operations.ts';
import { KEY_TYPES, listKeys, listMounts, readKey, type TransitKey } from './transit-key.ts';
import { badUri, formatUri, parseUri, type VaultUri } from './uri.ts';

/** With 405, the path led into a mount whose own name ends in `keys`. */
const isMissingMount = (error: unknown): boolean => error instanceof Refusal && [404, 405].includes(error.status);

/** The URI as that of a mount, since `vault:team/transit` reads both ways. */
const asMount = ({ mount, name }: VaultUri): string => [mount, name].filter(Boolean).join('/');

async function notFound(
  client: VaultClient,
  uri: VaultUri,
  mount: string,
  context: KeyStoreContext,
): Promise<CipherbayError> {
  const keys = mount ? await ifPossible(listKeys(client, mount, context)) : undefined;
  const present = keys?.map(formatUri) ?? (await ifPossible(listMounts(client, context)));
  // A token that may not list keys still sees its mounts, which would then only mislead.
  const shown = keys || !present?.includes(`vault:${mount}/`) ? present : undefined;
  return noSuchKey('Vault', `vault:${asMount(uri)}`, shown);
}

async function find(client: VaultClient, uri: VaultUri, context: KeyStoreContext): Promise<TransitKey> {
  try {
    const key = uri.mount && uri.name ? await readKey(client, uri, context) : undefined;
    if (key) return key;
  } catch (error) {
    if (!isMissingMount(error)) throw error;
    throw await notFound(client, uri, asMount(uri), context);
  }
  throw await notFound(client, uri, uri.mount || uri.name, context);
}

async function loadKey(client: VaultClient, text: string, context: KeyStoreContext): Promise<HeldKey> {
  const uri = parseUri(text);
  const key = await find(client, uri, context);
  const version = uri.version ?? key.versionOf(context.publicKey) ?? key.latest;
  return holdKey(client, { ...uri, version }, key.publicKey(version));
}

async function generateKey(
  client: VaultClient,
  text: string,
  spec: KeySpec,
  context: KeyStoreContext,
): Promise<HeldKey> {
  const uri = parseUri(text);
  if (!uri.mount || !uri.name) throw badUri();
  if (uri.version !== undefined)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the URI of a new key takes no version');
  const type = nameOfSpec('Vault', spec, KEY_TYPES);
  // Vault answers a request for a name that is taken as if it had made the key.
  if (await readKey(client, uri, context)) throw alreadyThere(formatUri(uri));
  const answer = await client.request(
    `${uri.mount}/keys/${uri.name}`,
    { type },
    { signal: context.signal, slow: true },
  );
  const key = await find(client, uri, context);
  const lostRace = asStrings(answer.warnings).some((warning) => warning.includes('already existed'));
  if (lostRace || key.type !== type || key.latest !== 1) throw alreadyThere(formatUri(uri));
  return holdKey(client, { ...uri, version: 1 }, key.publicKey(1));
}

function describe(uri: VaultUri, key: TransitKey): StoredObject {
  const named = { uri: formatUri(uri), label: uri.name };
  if (key.isSymmetric) return { ...named, kind: 'secret key' };
  const publicKey = key.isUsable ? key.publicKey(uri.version ?? key.latest) : undefined;
  return { ...named, kind: 'private key', publicKey, neverExtractable: key.neverExtractable };
}

async function listMount(client: VaultClient, mount: string, context: KeyStoreContext): Promise<StoredObject[]> {
  return describeEach(await listKeys(client, mount, context), async (uri) => {
    try {
      const key = await readKey(client, uri, context);
      return key ? [describe(uri, key)] : [];
    } catch (error) {
      // A policy may allow the list, and not every key on it.
      if (!(error instanceof Refusal && error.status === 403)) throw error;
      return [{ uri: formatUri(uri), label: uri.name, kind: 'private key' }];
    }
  });
}

/** The mounts of the server, the keys of a mount, or the versions of a key. */
async function list(client: VaultClient, text: string, context: KeyStoreContext): Promise<StoredObject[]> {
  const uri = parseUri(text);
  if (!uri.mount && !uri.name)
    return (await listMounts(client, context)).map((mount) => ({ kind: 'token', uri: mount }));
  if (!uri.mount || !uri.name) return listMount(client, asMount(uri), context);
  let key: TransitKey | undefined;
  try {
    key = await readKey(client, uri, context);
  } catch (error) {
    if (!isMissingMount(error)) throw error;
    return listMount(client, asMount(uri), context);
  }
  if (!key) throw await notFound(client, uri, uri.mount, context);
  const versions = uri.version === undefined ? key.versions : [uri.version];
  return versions.map((version) => describe({ ...uri, version }, key));
}

export function keyStore(client: VaultClient): KeyStore {
  return {
    scheme: 'vault',
    loadKey: (uri, context) => loadKey(client, uri, context),
    async loadCertificates(text, context) {
      const uri = parseUri(text);
      const key = await find(client, uri, context);
      return key.certificates(uri.version ?? key.latest).slice(0, context.single ? 1 : undefined);
    },
    generateKey: (uri, spec, context) => generateKey(client, uri, spec, context),
    objects: listOnly("Vault's own tool", (uri, context) => list(client, uri, context)),
  };
}
