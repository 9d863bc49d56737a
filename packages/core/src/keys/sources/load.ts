import { checkOptions } from '../../arguments.ts';
import { parseAsn1 } from '../../asn1/reader.ts';
import { contextTag } from '../../asn1/tags.ts';
import { dataBytes } from '../../bytes/data.ts';
import { CipherbayError } from '../../errors.ts';
import { type Input, type InputOptions, kindOf, readObject } from '../../pem/input.ts';
import { contentsOf } from '../../pem/objects.ts';
import type { Registry } from '../../registry/registry.ts';
import type { PublicKeyData } from '../data.ts';
import { isCryptoKey } from '../formats/crypto-key.ts';
import { isPrivateJwk, type Jwk } from '../formats/jwk.ts';
import { readPublicKey } from '../formats/read.ts';
import { decodeSpki } from '../formats/spki.ts';
import type { PrivateKey, PublicKey } from '../handles.ts';
import { loadPublicKey } from '../held-key.ts';
import { isUri, loadAnyKey, type LoadKeyOptions } from '../load.ts';
import { importPublicKey } from '../public-key.ts';
import { fromPrivateCryptoKey, publicHalfOf } from './crypto-key.ts';
import { checkKeySource, isPrivateKey, isPublicKey } from './handles.ts';
import type { CryptoKeyLike, CryptoKeyPairLike, PrivateKeySource, PublicKeySource } from './types.ts';

const SECRET = ['string', 'bytes', 'function'] as const;
const OPTION_KINDS = {
  pin: SECRET,
  password: SECRET,
  publicKey: 'object',
  source: 'string',
  maxSize: 'number',
  maxDepth: 'number',
  maxIterations: 'number',
  maxMemory: 'number',
} as const;

/** A lone `CryptoKey` is a pair whose other half is missing. */
function cryptoKeysIn(from: unknown): { key: CryptoKeyLike; publicKey?: CryptoKeyLike } | undefined {
  if (isCryptoKey(from)) return { key: from };
  const { privateKey, publicKey } = from as Partial<CryptoKeyPairLike>;
  return isCryptoKey(privateKey) && isCryptoKey(publicKey) ? { key: privateKey, publicKey } : undefined;
}

export async function privateKeyFrom(
  registry: Registry,
  from: PrivateKeySource,
  options: LoadKeyOptions = {},
): Promise<PrivateKey> {
  checkOptions(options, OPTION_KINDS);
  const { source = 'the key to load from' } = options;
  checkKeySource(from, source);
  if (isPrivateKey(from)) return from;
  if (isPublicKey(from))
    throw new CipherbayError('ERR_WRONG_OBJECT', `${source} is a public key, but a private key is needed`);
  const pair = cryptoKeysIn(from);
  if (!pair) return loadAnyKey(registry, from as Jwk, options);
  return fromPrivateCryptoKey(registry, pair.key, pair.publicKey, options);
}

/** RFC 5280 section 4.1: the key follows the version, serial number, algorithm, issuer, validity and subject. */
function keyOfCertificate(input: Input, options: InputOptions): PublicKeyData {
  const certificate = parseAsn1(readObject(input, 'certificate', options).der, { name: 'certificate' });
  const fields = certificate.open().next('tbsCertificate').open();
  fields.optional('version', contextTag(0));
  for (const name of ['serialNumber', 'signature', 'issuer', 'validity', 'subject']) fields.next(name);
  return decodeSpki(fields.next('subjectPublicKeyInfo').bytes);
}

export async function publicKeyFrom(
  registry: Registry,
  from: PublicKeySource,
  options: LoadKeyOptions,
): Promise<PublicKey> {
  checkOptions(options, OPTION_KINDS);
  const { source = 'the key to load from', pin, password, signal } = options;
  checkKeySource(from, source);
  if (isPublicKey(from)) return from;
  if (isPrivateKey(from)) return from.publicKey;
  if (typeof from === 'string' && isUri(from))
    return loadPublicKey(registry, from.trimEnd(), { pin: pin ?? password, signal });
  const pair = cryptoKeysIn(from);
  if (pair) return publicHalfOf(registry, pair.publicKey ?? pair.key, source);
  const contents = contentsOf(from, source);
  const kind = contents === undefined ? undefined : kindOf(dataBytes(contents, source));
  if (kind === 'certificate') return importPublicKey(registry, keyOfCertificate(contents!, options));
  const isPrivate = contents === undefined ? isPrivateJwk(from as Jwk) : kind === 'private key';
  if (!isPrivate) return readPublicKey(registry, contents ?? (from as Jwk), options);
  const key = await loadAnyKey(registry, from as Jwk, options);
  key.destroy();
  return key.publicKey;
}
