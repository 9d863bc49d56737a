// What the transit engine says of a key.

import { CipherbayError, type OperationContext } from '@cipherbay/core';
import { equalBytes, fromBase64 } from '@cipherbay/core/bytes';
import type { PublicKeyData } from '@cipherbay/core/keys';
import { decodeSpki, encodeSpki } from '@cipherbay/core/keys/formats';
import { decodePem, readObject } from '@cipherbay/core/pem';
import { badAnswer, listed, quoted } from '../service/messages.ts';
import { asObject, asStrings, type Json, Refusal, type VaultClient } from './client.ts';
import { formatUri, type VaultUri } from './uri.ts';

export const KEY_TYPES = {
  'rsa-2048': 'rsa-2048',
  'rsa-3072': 'rsa-3072',
  'rsa-4096': 'rsa-4096',
  'p-256': 'ecdsa-p256',
  'p-384': 'ecdsa-p384',
  'p-521': 'ecdsa-p521',
  ed25519: 'ed25519',
};

export class TransitKey {
  readonly type: string;
  readonly #uri: VaultUri;
  readonly #data: Json;

  constructor(uri: VaultUri, data: Json) {
    if (typeof data.type !== 'string' || !Number.isSafeInteger(data.latest_version))
      throw badAnswer('Vault', `describes no key; is ${uri.mount} a transit engine?`);
    this.type = data.type;
    this.#uri = { ...uri, version: undefined };
    this.#data = data;
  }

  /** Whether it is a key pair of a kind that this engine can use. */
  get isUsable(): boolean {
    return Object.values(KEY_TYPES).includes(this.type) && !this.#data.derived;
  }

  get isSymmetric(): boolean {
    return !this.#data.supports_signing;
  }

  /** Vault cannot take back the right to export a key, so the present flags tell its whole past. */
  get neverExtractable(): boolean {
    const { exportable, imported_key: imported, allow_plaintext_backup: backup } = this.#data;
    return !exportable && !imported && !backup;
  }

  get latest(): number {
    return this.#data.latest_version as number;
  }

  /** Newest first. */
  get versions(): number[] {
    return Object.keys(asObject(this.#data.keys))
      .map(Number)
      .sort((a, b) => b - a);
  }

  /** The version that a certificate was issued for, so that a rotation does not part a CA from its key. */
  versionOf(publicKey: PublicKeyData | undefined): number | undefined {
    const wanted = publicKey && encodeSpki(publicKey);
    return wanted && this.versions.find((version) => equalBytes(wanted, encodeSpki(this.publicKey(version))));
  }

  publicKey(version: number): PublicKeyData {
    if (!this.isUsable) {
      const what = this.#data.derived ? 'derives a key for each context' : `is of the type ${quoted(this.type)}`;
      const message = `${formatUri(this.#uri)} ${what}; an RSA, ECDSA or plain Ed25519 key is needed`;
      throw new CipherbayError('ERR_UNSUPPORTED', message);
    }
    const text = this.#entry(version).public_key;
    if (typeof text !== 'string') throw badAnswer('Vault', 'has no public key');
    if (this.type !== 'ed25519') return decodeSpki(readObject(text, 'public key', { source: "Vault's answer" }).der);
    const publicKey = fromBase64(text);
    if (publicKey.length !== 32) throw badAnswer('Vault', 'has a damaged Ed25519 key');
    return { type: 'ed25519', publicKey };
  }

  /** The chain that was stored with `set-certificate`. */
  certificates(version: number): Uint8Array[] {
    const chain = this.#entry(version).certificate_chain;
    return typeof chain === 'string' ? decodePem(chain).map(({ der }) => der) : [];
  }

  #entry(version: number): Json {
    const entry = asObject(this.#data.keys)[version];
    if (entry !== undefined) return asObject(entry);
    const message = `${formatUri(this.#uri)} has no version ${version}; it has ${listed(this.versions.map(String))}`;
    throw new CipherbayError('ERR_NOT_FOUND', message);
  }
}

/** Vault answers 404 with no reason for a missing key or an empty list, and with one for a missing mount. */
async function read(client: VaultClient, path: string, { signal }: OperationContext): Promise<Json | undefined> {
  try {
    return asObject((await client.request(path, undefined, { signal })).data);
  } catch (error) {
    if (error instanceof Refusal && error.status === 404 && !error.reason) return undefined;
    throw error;
  }
}

export async function readKey(
  client: VaultClient,
  uri: VaultUri,
  context: OperationContext,
): Promise<TransitKey | undefined> {
  const data = await read(client, `${uri.mount}/keys/${uri.name}`, context);
  return data && new TransitKey(uri, data);
}

/** Vault does not page this list, and OpenBao only when it is asked to. */
export async function listKeys(client: VaultClient, mount: string, context: OperationContext): Promise<VaultUri[]> {
  const data = await read(client, `${mount}/keys?list=true`, context);
  return asStrings(data?.keys)
    .filter((name) => /^\w[\w.-]*$/.test(name))
    .map((name) => ({ mount, name, version: undefined }));
}

/** The transit engines that the token has any right to. `sys/mounts` would need an operator's policy. */
export async function listMounts(client: VaultClient, context: OperationContext): Promise<string[]> {
  const mounts = Object.entries(asObject((await read(client, 'sys/internal/ui/mounts', context))?.secret));
  return mounts.filter(([, mount]) => asObject(mount).type === 'transit').map(([path]) => `vault:${path}`);
}
