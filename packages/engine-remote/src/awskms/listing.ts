import type { OperationContext, StoredObject } from '@cipherbay/core';
import { badAnswer } from '../service/messages.ts';
import { describeEach } from '../service/store.ts';
import type { Kms, KmsCall } from './client.ts';
import { isRefusal, Refusal } from './errors.ts';
import { publicKeyOf } from './operations.ts';

/** Ten times the quota of keys, in the largest pages. */
const MAX_PAGES = 10_000;

interface Page {
  readonly Truncated?: boolean;
  readonly NextMarker?: string;
}

/** A page may be short, or empty, and still not be the last. */
async function allPages<T extends Page>(next: (marker: string | undefined) => Promise<T>): Promise<T[]> {
  const pages = [await next(undefined)];
  const markers = new Set<string>();
  for (let page = pages[0]!; page.Truncated && page.NextMarker; page = pages.at(-1)!) {
    if (markers.has(page.NextMarker) || markers.size === MAX_PAGES) throw badAnswer('AWS KMS', 'never ends its list');
    markers.add(page.NextMarker);
    pages.push(await next(page.NextMarker));
  }
  return pages;
}

/** The id of the key behind each alias. AWS's own aliases are all of symmetric keys. */
export async function listAliases(kms: Kms, call: KmsCall): Promise<Map<string, string>> {
  const pages = await allPages((Marker) => kms.call('ListAliases', { Marker, Limit: 100 }, call));
  const aliases = new Map<string, string>();
  for (const { AliasName, TargetKeyId } of pages.flatMap(({ Aliases = [] }) => Aliases)) {
    if (AliasName && TargetKeyId && !AliasName.startsWith('alias/aws/')) aliases.set(AliasName, TargetKeyId);
  }
  return aliases;
}

/** A key that is symmetric or disabled, or that we may not read, is left out: its URI would be of no use. */
async function describe(kms: Kms, KeyId: string, call: KmsCall): Promise<StoredObject[]> {
  try {
    const found = await kms.call('GetPublicKey', { KeyId }, call);
    return [{ kind: 'private key', uri: `awskms:${KeyId}`, publicKey: publicKeyOf(found) }];
  } catch (error) {
    const isUnreadable = error instanceof Refusal || (error as { code?: string }).code?.startsWith('ERR_UN');
    if (isUnreadable) return [];
    throw error;
  }
}

/** Each usable key once, under its first alias if it has one. */
export async function listKeys(kms: Kms, { signal }: OperationContext): Promise<StoredObject[]> {
  const call = { signal };
  const pages = await allPages((Marker) => kms.call('ListKeys', { Marker, Limit: 1000 }, call));
  const aliases = await listAliases(kms, call).catch((error: unknown) => {
    if (isRefusal(error, 'AccessDeniedException')) return [];
    throw error;
  });
  const aliasOf = new Map([...aliases].reverse().map(([alias, id]) => [id, alias]));
  const names = pages.flatMap(({ Keys = [] }) =>
    Keys.flatMap(({ KeyId = '', KeyArn }) => aliasOf.get(KeyId) ?? KeyArn ?? []),
  );
  return describeEach(names, (name) => describe(kms, name, call));
}
