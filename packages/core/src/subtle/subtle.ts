// The digests and public-key algorithms of the Web Cryptography API, section 14.3, on a registry.

import { checkArgument, checkItems } from '../arguments.ts';
import { copyBytes, wipe } from '../bytes/bytes.ts';
import { wrongType } from '../bytes/checks.ts';
import { binaryBytes } from '../bytes/data.ts';
import { bytesToBigInt } from '../bytes/integer.ts';
import { CipherbayError } from '../errors.ts';
import type { KeySpec } from '../keys/data.ts';
import { isCryptoKey } from '../keys/formats/crypto-key.ts';
import { encodePrivateJwk, encodePublicJwk, isPrivateJwk, type Jwk } from '../keys/formats/jwk.ts';
import { encodePkcs8 } from '../keys/formats/pkcs8.ts';
import { readPrivateKey, readPublicKey } from '../keys/formats/read.ts';
import { normalized, plainSpki, schemeNamed, type WebAlgorithm } from '../keys/formats/web-algorithms.ts';
import { generateKey } from '../keys/generate-key.ts';
import type { PrivateKey, PublicKey } from '../keys/handles.ts';
import type { EncryptionParams, SchemeParams, SignatureParams } from '../keys/schemes.ts';
import { asPrivateKey, asPublicKey } from '../keys/sources/handles.ts';
import type { CryptoKeyLike } from '../keys/sources/types.ts';
import type { Registry } from '../registry/registry.ts';
import { AdaptedKey, checkUse } from './keys.ts';

type BufferSource = ArrayBuffer | ArrayBufferView;
type Algorithm = string | WebAlgorithm;

interface FullAlgorithm extends WebAlgorithm {
  readonly label?: BufferSource;
  readonly context?: BufferSource;
  readonly modulusLength?: number;
  readonly publicExponent?: Uint8Array;
}

/** A copy, since a caller may change its buffer as soon as the call returns. */
const bytesOf = (data: BufferSource, name = 'data'): Uint8Array =>
  copyBytes(
    ArrayBuffer.isView(data) ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : binaryBytes(data, name),
  );
const bufferOf = (bytes: Uint8Array): ArrayBuffer => new Uint8Array(bytes).buffer;
const unsupported = (what: string): CipherbayError =>
  new CipherbayError('ERR_UNSUPPORTED', `the SubtleCrypto adapter has no ${what}`);

/** An RSA key carries its digest, and ECDSA names one in each call. */
function paramsOf(given: Algorithm, key: CryptoKeyLike, usage: string): SchemeParams {
  const algorithm: FullAlgorithm = normalized(given);
  const scheme = schemeNamed(algorithm.name);
  checkUse(key, algorithm, usage);
  const digest = (): string =>
    normalized((scheme === 'ecdsa' ? algorithm : (key.algorithm as WebAlgorithm)).hash!, 'hash').name;
  switch (scheme) {
    case 'rsa-pkcs1':
      return { scheme, digest: digest() };
    case 'rsa-pss':
      checkArgument(algorithm.saltLength, 'saltLength', 'number');
      return { scheme, digest: digest(), saltLength: algorithm.saltLength };
    case 'rsa-oaep':
      return { scheme, digest: digest(), label: algorithm.label && bytesOf(algorithm.label, 'label') };
    case 'ecdsa':
      return { scheme, digest: digest(), dsaEncoding: 'ieee-p1363' };
    default:
      // A scheme that takes no context refuses one.
      return { scheme, context: algorithm.context && bytesOf(algorithm.context, 'context') } as SchemeParams;
  }
}

function specOf({ name, namedCurve, modulusLength, publicExponent }: FullAlgorithm): KeySpec {
  if (schemeNamed(name).startsWith('rsa'))
    return { type: 'rsa', bits: modulusLength, exponent: publicExponent && bytesToBigInt(publicExponent) };
  if (!name.startsWith('EC')) return { type: name.toLowerCase() } as KeySpec;
  checkArgument(namedCurve, 'namedCurve', 'string');
  return { type: 'ec', curve: namedCurve!.toLowerCase() } as KeySpec;
}

export class SubtleAdapter {
  readonly #registry: Registry;

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  async digest(algorithm: Algorithm, data: BufferSource): Promise<ArrayBuffer> {
    return bufferOf(this.#registry.digest(normalized(algorithm).name).hash(bytesOf(data)));
  }

  async sign(algorithm: Algorithm, key: CryptoKeyLike, data: BufferSource): Promise<ArrayBuffer> {
    const [params, message] = [paramsOf(algorithm, key, 'sign') as SignatureParams, bytesOf(data)];
    return bufferOf(await (await this.#private(key)).sign(params, message));
  }

  async verify(
    algorithm: Algorithm,
    key: CryptoKeyLike,
    signature: BufferSource,
    data: BufferSource,
  ): Promise<boolean> {
    const params = paramsOf(algorithm, key, 'verify') as SignatureParams;
    const [message, given] = [bytesOf(data), bytesOf(signature, 'signature')];
    return (await this.#public(key)).verify(params, message, given);
  }

  async encrypt(algorithm: Algorithm, key: CryptoKeyLike, data: BufferSource): Promise<ArrayBuffer> {
    const [params, plaintext] = [paramsOf(algorithm, key, 'encrypt') as EncryptionParams, bytesOf(data)];
    return bufferOf(await (await this.#public(key)).encrypt(params, plaintext));
  }

  async decrypt(algorithm: Algorithm, key: CryptoKeyLike, data: BufferSource): Promise<ArrayBuffer> {
    const [params, ciphertext] = [paramsOf(algorithm, key, 'decrypt') as EncryptionParams, bytesOf(data)];
    return bufferOf(await (await this.#private(key)).decrypt(params, ciphertext));
  }

  async deriveBits(algorithm: WebAlgorithm, key: CryptoKeyLike, length?: number | null): Promise<ArrayBuffer> {
    paramsOf(algorithm, key, 'deriveBits');
    const secret = await (await this.#private(key)).derive(await this.#public(algorithm.public!));
    try {
      const bits = length ?? 8 * secret.length;
      if (bits % 8 === 0 && bits >= 0 && bits <= 8 * secret.length) return bufferOf(secret.subarray(0, bits / 8));
      throw new CipherbayError('ERR_DATA_LENGTH', `the length must be a multiple of 8 up to ${8 * secret.length} bits`);
    } finally {
      wipe(secret);
    }
  }

  async generateKey(
    algorithm: Algorithm,
    extractable: boolean,
    usages: readonly string[],
  ): Promise<Record<'privateKey' | 'publicKey', AdaptedKey>> {
    checkItems(usages, 'usages', 'string');
    const key = await generateKey(this.#registry, specOf(normalized(algorithm)));
    return {
      privateKey: new AdaptedKey(key, algorithm, extractable, usages),
      publicKey: new AdaptedKey(key.publicKey, algorithm, true, usages),
    };
  }

  async importKey(
    format: string,
    data: BufferSource | Jwk,
    algorithm: Algorithm,
    extractable: boolean,
    usages: readonly string[],
  ): Promise<AdaptedKey> {
    schemeNamed(normalized(algorithm).name);
    checkItems(usages, 'usages', 'string');
    if (!['spki', 'pkcs8', 'jwk'].includes(format)) throw unsupported(`format "${format}"; use spki, pkcs8 or jwk`);
    if (format === 'jwk') checkArgument(data, 'keyData', 'object');
    const input = format === 'jwk' ? (data as Jwk) : bytesOf(data as BufferSource, 'keyData');
    const isPrivate = format === 'jwk' ? isPrivateJwk(data as Jwk) : format === 'pkcs8';
    const handle = await (isPrivate ? readPrivateKey : readPublicKey)(this.#registry, input);
    return new AdaptedKey(handle, algorithm, extractable, usages);
  }

  async exportKey(format: string, key: CryptoKeyLike): Promise<ArrayBuffer | Jwk> {
    if (!isCryptoKey(key)) throw wrongType('key', 'a CryptoKey', key);
    if (!key.extractable) throw new CipherbayError('ERR_NOT_EXPORTABLE', 'this key is not extractable');
    const isPrivate = key.type === 'private';
    if (format !== 'jwk' && format !== (isPrivate ? 'pkcs8' : 'spki'))
      throw unsupported(`format "${format}" for a ${key.type} key`);
    if (isPrivate) {
      const data = (await this.#private(key)).export();
      return format === 'jwk' ? encodePrivateJwk(data) : bufferOf(encodePkcs8(data));
    }
    const { data } = await this.#public(key);
    return format === 'jwk' ? encodePublicJwk(data) : bufferOf(plainSpki(data));
  }

  deriveKey(): Promise<never> {
    return Promise.reject(unsupported('deriveKey, as it has no symmetric keys'));
  }

  wrapKey(): Promise<never> {
    return Promise.reject(unsupported('wrapKey, as it has no symmetric keys'));
  }

  unwrapKey(): Promise<never> {
    return Promise.reject(unsupported('unwrapKey, as it has no symmetric keys'));
  }

  #private(key: CryptoKeyLike): Promise<PrivateKey> {
    return asPrivateKey(this.#registry, AdaptedKey.unwrap(key) as PrivateKey, 'key');
  }

  #public(key: CryptoKeyLike): Promise<PublicKey> {
    return asPublicKey(this.#registry, AdaptedKey.unwrap(key), 'the public key');
  }
}
