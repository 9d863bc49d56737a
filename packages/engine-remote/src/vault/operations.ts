import { CipherbayError, type HeldKey, type OperationContext, type PrivateOperations } from '@cipherbay/core';
import { bigIntToBytes, bitLength, bytesToBigInt, fromBase64, toBase64 } from '@cipherbay/core/bytes';
import { badDecrypt, modPow, throwIfAborted } from '@cipherbay/core/engine';
import type { PublicKeyData, RsaPublicData, SchemeParams } from '@cipherbay/core/keys';
import { badAnswer } from '../service/messages.ts';
import { asObject, type Json, Refusal, type VaultClient } from './client.ts';
import type { VaultUri } from './uri.ts';

const DIGESTS: Partial<Record<string, string>> = {
  sha1: 'sha1',
  sha224: 'sha2-224',
  sha256: 'sha2-256',
  sha384: 'sha2-384',
  sha512: 'sha2-512',
  'sha3-224': 'sha3-224',
  'sha3-256': 'sha3-256',
  'sha3-384': 'sha3-384',
  'sha3-512': 'sha3-512',
};

/** The reasons for a failed decryption that do not depend on the ciphertext. */
const KEY_STATE = /version|not found|disallowed|not support|unsupported|deleted|private part/i;

/** One version of a key. Every request names it, so that a rotation changes nothing for a running program. */
class KeyVersion {
  readonly #client: VaultClient;
  readonly #uri: VaultUri;

  constructor(client: VaultClient, uri: VaultUri) {
    this.#client = client;
    this.#uri = uri;
  }

  async sign(input: Uint8Array, settings: Json, context: OperationContext): Promise<Uint8Array> {
    const { mount, name, version } = this.#uri;
    // A policy can forbid SHA-1 only by this path. The others stay off it, since most policies name the bare one.
    const path = `${mount}/sign/${name}${settings.hash_algorithm === 'sha1' ? '/sha1' : ''}`;
    const answer = await this.#client.request(
      path,
      { ...settings, input: toBase64(input), key_version: version },
      context,
    );
    const { signature } = asObject(answer.data);
    if (typeof signature !== 'string') throw badAnswer('Vault', 'has no signature');
    // The prefix, usually `vault:v1:`, can be changed by a template.
    return fromBase64(signature.slice(signature.lastIndexOf(':') + 1));
  }

  async decrypt(ciphertext: Uint8Array, padding: string, context: OperationContext): Promise<Uint8Array> {
    const { mount, name, version } = this.#uri;
    const body = { ciphertext: `vault:v${version}:${toBase64(ciphertext)}`, padding_scheme: padding };
    const answer = await this.#client.request(`${mount}/decrypt/${name}`, body, context).catch((error: unknown) => {
      // A refusal that is not understood counts as bad padding: any other error would tell a peer which it was.
      const isUnexplained =
        error instanceof Refusal && [400, 500].includes(error.status) && !KEY_STATE.test(error.reason);
      throw isUnexplained ? badDecrypt() : error;
    });
    const { plaintext } = asObject(answer.data);
    if (typeof plaintext !== 'string') throw badAnswer('Vault', 'has no plaintext');
    return fromBase64(plaintext);
  }
}

function rsaSupports(operation: string, params: SchemeParams): boolean {
  switch (params.scheme) {
    case 'rsa-pkcs1':
      return params.digest === 'none' || params.digest in DIGESTS;
    case 'rsa-pss':
      // To Vault, a salt of no bytes means the longest.
      return params.digest in DIGESTS && params.mgfDigest === params.digest && params.saltLength !== 0;
    case 'rsa-oaep':
      return params.digest === 'sha256' && params.mgfDigest === 'sha256' && !params.label?.length;
    default:
      return params.scheme === 'rsa-pkcs1-encryption' && operation === 'decrypt';
  }
}

/**
 * Tries a good block and a bad one. An older server takes v1.5 for OAEP without a word, and implicit rejection would
 * then hide that nothing decrypts. A proxy may turn Vault's refusal into a fault of its own, which a peer would see.
 */
async function checkTakesPkcs1(key: KeyVersion, { n, e }: RsaPublicData, context: OperationContext): Promise<void> {
  const block = new Uint8Array(Math.ceil(bitLength(n) / 8)).fill(1);
  block[block.length - 2] = 0;
  async function isTaken(type: number): Promise<boolean> {
    block.set([0, type]);
    try {
      await key.decrypt(bigIntToBytes(modPow(bytesToBigInt(block), e, n), block.length), 'pkcs1v15', context);
      return true;
    } catch (error) {
      if (error instanceof CipherbayError && error.code === 'ERR_BAD_DECRYPT') return false;
      throw error;
    }
  }
  const remedy = 'use OAEP with SHA-256';
  if (!(await isTaken(2)))
    throw new CipherbayError('ERR_UNSUPPORTED', `this Vault server does not decrypt PKCS#1 v1.5; ${remedy}`);
  await isTaken(3).catch((cause: unknown) => {
    throwIfAborted(context.signal);
    const why = "Vault's answer to bad PKCS#1 v1.5 padding passes for another fault, which would show it to a peer";
    throw new CipherbayError('ERR_INSECURE', `${why}; let proxies pass its errors on, or ${remedy}`, { cause });
  });
}

function rsaOperations(key: KeyVersion, publicKey: RsaPublicData): PrivateOperations {
  let takesPkcs1 = false;
  return {
    supports: rsaSupports,
    signDigest(params, digest, context) {
      const settings = { prehashed: true, hash_algorithm: ('digest' in params && DIGESTS[params.digest]) || 'none' };
      if (params.scheme !== 'rsa-pss')
        return key.sign(digest, { ...settings, signature_algorithm: 'pkcs1v15' }, context);
      // Vault's default is the longest salt, which TLS and most verifiers refuse.
      const salt = params.saltLength === digest.length ? 'hash' : String(params.saltLength);
      return key.sign(digest, { ...settings, signature_algorithm: 'pss', salt_length: salt }, context);
    },
    async decrypt({ scheme }, ciphertext, context) {
      if (scheme === 'rsa-oaep') return key.decrypt(ciphertext, 'oaep', context);
      if (!takesPkcs1) await checkTakesPkcs1(key, publicKey, context);
      takesPkcs1 = true;
      return key.decrypt(ciphertext, 'pkcs1v15', context);
    },
  };
}

export function holdKey(client: VaultClient, uri: VaultUri, publicKey: PublicKeyData): HeldKey {
  const key = new KeyVersion(client, uri);
  if (publicKey.type === 'rsa') {
    const schemes = ['rsa-pkcs1', 'rsa-pss', 'rsa-oaep', 'rsa-pkcs1-encryption'] as const;
    return { publicKey, schemes, operations: rsaOperations(key, publicKey) };
  }
  if (publicKey.type !== 'ec')
    return {
      publicKey,
      schemes: ['eddsa'],
      operations: { sign: (_params, message, context) => key.sign(message, {}, context) },
    };
  // ECDSA signs a digest's bytes whatever made them, so the name matters only to a policy.
  const signDigest: PrivateOperations['signDigest'] = (params, digest, context) =>
    key.sign(
      digest,
      { prehashed: true, hash_algorithm: 'digest' in params ? DIGESTS[params.digest] : undefined },
      context,
    );
  return { publicKey, schemes: ['ecdsa'], operations: { signDigest } };
}
