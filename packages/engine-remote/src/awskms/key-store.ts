import type * as Sdk from '@aws-sdk/client-kms';
import { CipherbayError, type HeldKey, type KeyStore, type KeyStoreContext, type StoredObject } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/engine/base';
import type { KeySpec } from '@cipherbay/core/keys';
import { alreadyThere, badAnswer, ifPossible, noSuchKey } from '../service/messages.ts';
import { listOnly, nameOfSpec, registryOf } from '../service/store.ts';
import type { Kms, KmsCall } from './client.ts';
import { isRefusal } from './errors.ts';
import { listAliases, listKeys } from './listing.ts';
import { holdKey, publicKeyOf } from './operations.ts';
import { type KmsUri, parseUri } from './uri.ts';

const KEY_SPECS = {
  'rsa-2048': 'RSA_2048',
  'rsa-3072': 'RSA_3072',
  'rsa-4096': 'RSA_4096',
  'p-256': 'ECC_NIST_P256',
  'p-384': 'ECC_NIST_P384',
  'p-521': 'ECC_NIST_P521',
  secp256k1: 'ECC_SECG_P256K1',
  ed25519: 'ECC_NIST_EDWARDS25519',
  'ml-dsa-44': 'ML_DSA_44',
  'ml-dsa-65': 'ML_DSA_65',
  'ml-dsa-87': 'ML_DSA_87',
};

/** A KMS key has one usage for life. Each is given with the kinds of key that can have it. */
const USAGES = new Map<string, readonly [Sdk.KeyUsageType, RegExp]>([
  ['sign', ['SIGN_VERIFY', /^/]],
  ['decrypt', ['ENCRYPT_DECRYPT', /^RSA/]],
  ['derive', ['KEY_AGREEMENT', /^ECC_NIST_P/]],
]);

async function find(kms: Kms, { id, region }: KmsUri, { signal }: KeyStoreContext): Promise<Sdk.GetPublicKeyResponse> {
  try {
    if (id) return await kms.call('GetPublicKey', { KeyId: id }, { signal, region });
  } catch (error) {
    if (isRefusal(error, 'UnsupportedOperationException'))
      throw new CipherbayError('ERR_UNSUPPORTED', `awskms:${id} is a symmetric key; an asymmetric one is needed`);
    if (!isRefusal(error, 'NotFoundException')) throw error;
  }
  const aliases = await ifPossible(listAliases(kms, { signal, region }));
  // Keys without an alias are not on that list, so an empty one says nothing.
  throw noSuchKey(
    'AWS KMS',
    `awskms:${id}`,
    aliases?.size ? [...aliases.keys()].map((alias) => `awskms:${alias}`) : undefined,
  );
}

async function arnBehind(kms: Kms, alias: string, call: KmsCall): Promise<string | undefined> {
  try {
    return (await kms.call('DescribeKey', { KeyId: alias }, call)).KeyMetadata?.Arn ?? alias;
  } catch (error) {
    if (isRefusal(error, 'NotFoundException')) return undefined;
    throw error;
  }
}

async function nameKey(kms: Kms, alias: string, arn: string, call: KmsCall): Promise<void> {
  try {
    await kms.call('CreateAlias', { AliasName: alias, TargetKeyId: arn }, call);
  } catch (error) {
    // A try whose answer was lost may have made it.
    if (isRefusal(error, 'AlreadyExistsException') && (await ifPossible(arnBehind(kms, alias, call))) === arn) return;
    const remedy = 'use it by that URI, or schedule its deletion in AWS';
    const message = `the key awskms:${arn} was made, but did not get its alias; ${remedy}: ${messageOf(error)}`;
    throw new CipherbayError('ERR_KEY_OPERATION', message, { cause: error });
  }
}

async function generateKey(kms: Kms, text: string, spec: KeySpec, context: KeyStoreContext): Promise<HeldKey> {
  const { id: alias, usage = 'sign' } = parseUri(text);
  const registry = registryOf(context);
  if (!/^alias\/(?!aws\/).{1,250}$/.test(alias))
    throw new CipherbayError(
      'ERR_INVALID_ARGUMENT',
      'a new key in AWS KMS is named by an alias, as in awskms:alias/web',
    );
  const KeySpec = nameOfSpec('AWS KMS', spec, KEY_SPECS) as Sdk.KeySpec;
  const [KeyUsage, kinds] = USAGES.get(usage) ?? [];
  if (!kinds?.test(KeySpec))
    throw new CipherbayError(
      'ERR_INVALID_ARGUMENT',
      'usage is sign, or decrypt for an RSA key, or derive for a NIST curve',
    );
  const call = { signal: context.signal };
  if (await arnBehind(kms, alias, call)) throw alreadyThere(`awskms:${alias}`);
  const arn = (await kms.call('CreateKey', { KeySpec, KeyUsage }, { ...call, slow: true })).KeyMetadata?.Arn;
  if (!arn) throw badAnswer('AWS KMS', 'names no key');
  // From here the signal is not obeyed, since stopping would leave a key with no name.
  await nameKey(kms, alias, arn, { isNew: true });
  return holdKey(kms, registry, await kms.call('GetPublicKey', { KeyId: arn }, { ...call, isNew: true }), undefined);
}

async function list(kms: Kms, text: string, context: KeyStoreContext): Promise<StoredObject[]> {
  const uri = parseUri(text);
  if (!uri.id) return listKeys(kms, context);
  const found = await find(kms, uri, context);
  return [{ kind: 'private key', uri: `awskms:${found.KeyId}`, publicKey: publicKeyOf(found) }];
}

export function keyStore(kms: Kms): KeyStore {
  return {
    scheme: 'awskms',
    async loadKey(text, context) {
      const uri = parseUri(text);
      return holdKey(kms, registryOf(context), await find(kms, uri, context), uri.region);
    },
    generateKey: (uri, spec, context) => generateKey(kms, uri, spec, context),
    objects: listOnly("AWS's own tools", (uri, context) => list(kms, uri, context)),
  };
}
