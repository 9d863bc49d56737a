// One call reads a key in any format.

import { checkMembers, checkOptions } from '../../arguments.ts';
import { checkSize, openAsn1, parseAsn1 } from '../../asn1/reader.ts';
import { equalBytes, wipe } from '../../bytes/bytes.ts';
import { isBytes, wrongType } from '../../bytes/checks.ts';
import type { PasswordSource } from '../../engine/public-key.ts';
import { CipherbayError } from '../../errors.ts';
import { CostBudget, type CostLimits } from '../../pbe/derivation.ts';
import { pbeDecrypt, wrongPassword } from '../../pbe/encrypt.ts';
import { lendPassword, withPassword } from '../../pbe/password.ts';
import { decryptPem } from '../../pbe/pem-encryption.ts';
import { decodePbe } from '../../pbe/schemes.ts';
import { type Input, INPUT_KINDS, type InputOptions, readObject } from '../../pem/input.ts';
import { isOpensshKey, labelOfDer } from '../../pem/kinds.ts';
import { contentsOf, type InputSource, isKeyObject } from '../../pem/objects.ts';
import { decodeText } from '../../pem/text.ts';
import { checkRegistry } from '../../check-registry.ts';
import type { Registry } from '../../registry/registry.ts';
import type { LatticePrivateData, PrivateKeyInput, PublicKeyData } from '../data.ts';
import type { KeyOperationOptions, PrivateKey, PublicKey } from '../handles.ts';
import { importPublicKey } from '../public-key.ts';
import { importPrivateKey } from '../software-key.ts';
import type { CryptoKeyLike, JwkLike } from '../sources/types.ts';
import { isCryptoKey, publicKeyObjectOf } from './crypto-key.ts';
import { rsaPublicKey } from './integers.ts';
import { decodePrivateJwk, decodePublicJwk, isJwk, isPrivateJwk, type Jwk } from './jwk.ts';
import { decodeBlob, decryptPvk, microsoftKind, splitPvk } from './microsoft.ts';
import { decodeOpensshKey } from './openssh/private.ts';
import { findOpensshPublicKey } from './openssh/public.ts';
import { encryptedPrivateKeyInfo, readPkcs8 } from './pkcs8.ts';
import { decodeSpki } from './spki.ts';
import { readDsaPrivateKey, readDsaPublicKey, readEcPrivateKey, readRsaPrivateKey } from './traditional.ts';

export interface ReadKeyOptions extends InputOptions, CostLimits, KeyOperationOptions {
  /** A function is called only if the key is encrypted. */
  readonly password?: PasswordSource;
}

const PRIVATE_SOURCE = 'the private key';

const PRIVATE_READERS = {
  'PRIVATE KEY': readPkcs8,
  'RSA PRIVATE KEY': readRsaPrivateKey,
  'DSA PRIVATE KEY': readDsaPrivateKey,
  'EC PRIVATE KEY': readEcPrivateKey,
};

function wrongHalf(source: string, needed: 'private' | 'public'): CipherbayError {
  const held = needed === 'private' ? 'public' : 'private';
  return new CipherbayError('ERR_WRONG_OBJECT', `${source} holds a ${held} key, but a ${needed} key is needed`);
}

function parseJson(input: Input, source: string): unknown {
  const text = (typeof input === 'string' ? input : decodeText(input)).trim();
  // Other JSON, such as a cloud service account's, may have PEM in one of its strings.
  if (!text.startsWith('{') || !/"(?:kty|crv|n)"\s*:/.test(text)) return undefined;
  if (!text.includes('"kty"') && text.includes('-----BEGIN')) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    // The parser's message would quote the key.
    throw new CipherbayError('ERR_MALFORMED', `${source} is a JWK whose JSON is truncated or damaged`);
  }
}

/** Turns the platform's objects into the file that they stand for. */
function fileOrJwk(input: unknown, options: InputOptions): Input | Jwk {
  checkMembers(options, 'options', INPUT_KINDS);
  const { source = 'the input' } = options;
  const contents = contentsOf(input, source);
  if (contents !== undefined) return contents;
  if (Object.prototype.toString.call(input) === '[object Object]') return input as Jwk;
  throw wrongType(source, "a key file's contents, a JWK or a KeyObject", input);
}

/** The JWK that the input is, or the first of the wanted half in a set. */
function findJwk(
  registry: Registry,
  input: Input | Jwk,
  half: 'private' | 'public',
  options: InputOptions,
): Jwk | undefined {
  const { source = 'the input' } = options;
  const isFile = typeof input === 'string' || isBytes(input);
  if (isFile) checkSize(input.length, options);
  const json = isFile ? parseJson(input, source) : input;
  if (!isJwk(json)) return undefined;
  const keys = Array.isArray(json.keys) ? json.keys.filter(isJwk) : [json];
  if (keys[0] === json && json.kty === undefined) {
    if (!['crv', 'n', 'x', 'd', 'pub'].some((member) => member in json))
      throw wrongType(source, "a key file's contents, a JWK or a KeyObject", json);
    throw new CipherbayError('ERR_MALFORMED', `${source} looks like a JWK, but has no "kty", such as RSA, EC or OKP`);
  }
  const found = keys.find((jwk) => isPrivateJwk(jwk) === (half === 'private'));
  if (found) return found;
  decodePublicJwk(keys[0] ?? {}, { registry });
  throw wrongHalf(source, half);
}

/** The structure decides, because keys get pasted between the wrong BEGIN and END lines. */
function decodePrivateKey(registry: Registry, der: Uint8Array, label: string, name: string): PrivateKeyInput {
  // Keys read out of tokens have padding after them, inside PEM too.
  const element = openAsn1(der, { name }).next();
  const form = [labelOfDer(der), label].find((known) => known !== undefined && known in PRIVATE_READERS);
  if (form) return PRIVATE_READERS[form as keyof typeof PRIVATE_READERS](element, registry);
  const held = [...element].length <= 4 ? 'a public key or parameters' : 'ASN.1 data of another kind';
  throw new CipherbayError('ERR_WRONG_OBJECT', `${name} holds ${held}, but a private key is needed`);
}

/** A key that needs its password. */
type LockedKey = (password: Uint8Array) => PrivateKeyInput;

function decodePrivate(registry: Registry, input: Input | Jwk, options: ReadKeyOptions): PrivateKeyInput | LockedKey {
  const { source = PRIVATE_SOURCE } = options;
  const unlock =
    (
      decrypt: (password: Uint8Array) => Uint8Array | undefined,
      decode: (der: Uint8Array) => PrivateKeyInput,
    ): LockedKey =>
    (password) => {
      const plaintext = decrypt(password);
      if (!plaintext) throw wrongPassword(source);
      try {
        return decode(plaintext);
      } finally {
        wipe(plaintext);
      }
    };

  const jwk = findJwk(registry, input, 'private', options);
  if (jwk) return decodePrivateJwk(jwk, { registry });
  const kind = isBytes(input) ? microsoftKind(input) : undefined;
  if (kind === 'public') throw wrongHalf(source, 'private');
  if (kind && isBytes(input)) {
    const decode = (blob: Uint8Array): PrivateKeyInput => decodeBlob(blob) as PrivateKeyInput;
    const { salt, blob } = kind === 'pvk' ? splitPvk(input) : { salt: [], blob: input };
    return salt.length === 0 ? decode(blob) : unlock((password) => decryptPvk(registry, input, password), decode);
  }

  const block = readObject(input as Input, 'private key', options);
  if (isOpensshKey(block.der)) return decodeOpensshKey(registry, block.der, source, new CostBudget(options));
  const decode = (der: Uint8Array): PrivateKeyInput => decodePrivateKey(registry, der, block.label, source);
  if (block.headers['DEK-Info']) return unlock((password) => decryptPem(registry, block, password), decode);
  if ((labelOfDer(block.der) ?? block.label) !== 'ENCRYPTED PRIVATE KEY') return decode(block.der);
  const { algorithm, data } = encryptedPrivateKeyInfo.read(parseAsn1(block.der, { name: source }));
  const pbe = decodePbe(registry, algorithm);
  return unlock((password) => pbeDecrypt(registry, pbe, password, data, new CostBudget(options)), decode);
}

/** What follows from a seed is computed and compared: EdDSA with a wrong public half gives the key away. */
async function importConsistent(
  registry: Registry,
  found: PrivateKeyInput,
  options: ReadKeyOptions,
): Promise<PrivateKey> {
  const { publicKey, expanded, seed } = found as Partial<LatticePrivateData>;
  const derived = seed ? { publicKey, expanded } : { publicKey };
  const without = Object.fromEntries(Object.keys(derived).map((name) => [name, undefined]));
  const key = await importPrivateKey(registry, { ...found, ...without }, options);
  if (!publicKey && !(seed && expanded)) return key;
  const computed = key.export() as Partial<LatticePrivateData>;
  const agrees = (['publicKey', 'expanded'] as const).every(
    (name) => !derived[name] || equalBytes(derived[name], computed[name]!),
  );
  wipe(...Object.values(computed).filter(isBytes));
  if (agrees) return key;
  throw new CipherbayError(
    'ERR_INVALID_KEY',
    `the parts of ${options.source ?? 'the private key'} do not belong together`,
  );
}

/**
 * Reads the first private key in the input: PKCS#8, PKCS#1, SEC 1, traditional DSA, JWK, OpenSSH, PVK or a Microsoft blob;
 * encrypted or not; as DER or as text in any state.
 *
 * @example
 * const key = await readPrivateKey(registry, pem, { password: () => askUser() });
 */
export async function readPrivateKey(
  registry: Registry,
  input: InputSource | JwkLike | CryptoKeyLike,
  options: ReadKeyOptions = {},
): Promise<PrivateKey> {
  checkRegistry('readPrivateKey', registry);
  checkOptions(options, { password: ['string', 'bytes', 'function'], maxIterations: 'number', maxMemory: 'number' });
  if (isCryptoKey(input)) return registry.loadKey(input, options);
  const file = fileOrJwk(input, options);
  const found = decodePrivate(registry, file, options);
  if (isKeyObject(input)) wipe(file as Uint8Array);
  const { password, source = PRIVATE_SOURCE } = options;
  return importDecodedKey(
    registry,
    typeof found === 'function' ? await withPassword(password, source, found) : found,
    options,
  );
}

/** The first half of {@link readPrivateKey}, for a caller that must know at once whether a file can be read. */
export function decodePrivateKeyNow(
  registry: Registry,
  input: Input,
  options: InputOptions & { readonly password?: string | Uint8Array },
): PrivateKeyInput {
  const found = decodePrivate(registry, input, options);
  return typeof found === 'function' ? lendPassword(options.password, options.source ?? PRIVATE_SOURCE, found) : found;
}

/** The second half. It wipes what it is given. */
export async function importDecodedKey(
  registry: Registry,
  found: PrivateKeyInput,
  options: ReadKeyOptions = {},
): Promise<PrivateKey> {
  try {
    return await importConsistent(registry, found, options);
  } finally {
    wipe(...Object.values(found).filter(isBytes));
  }
}

function decodePublic(registry: Registry, input: Input | Jwk, options: InputOptions): PublicKeyData {
  const { source: name = 'the public key' } = options;
  const jwk = findJwk(registry, input, 'public', options);
  if (jwk) return decodePublicJwk(jwk, { registry });
  if (isBytes(input) && microsoftKind(input)) {
    if (microsoftKind(input) !== 'public') throw wrongHalf(name, 'public');
    return decodeBlob(input) as PublicKeyData;
  }
  const text = isBytes(input) ? decodeText(input) : (input as string);
  // A certificate's name or comment could hold such a line, so PEM and DER come first.
  const mayBeOpenssh = !text.includes('-----BEGIN') && !(isBytes(input) && labelOfDer(input));
  const line = mayBeOpenssh ? findOpensshPublicKey(text, name) : undefined;
  if (line) return line;
  const { label, der } = readObject(input as Input, 'public key', options);
  if (labelOfDer(der) === 'PUBLIC KEY') return decodeSpki(der, { registry });
  const element = parseAsn1(der, { name });
  return label === 'DSA PUBLIC KEY' ? readDsaPublicKey(element) : { type: 'rsa', ...rsaPublicKey.read(element) };
}

/**
 * Reads the first public key in the input: SubjectPublicKeyInfo, PKCS#1, JWK, OpenSSH, RFC 4716 or a Microsoft blob.
 *
 * @example
 * const key = readPublicKey(registry, pem);
 */
export function readPublicKey(
  registry: Registry,
  input: InputSource | JwkLike | CryptoKeyLike,
  options: InputOptions = {},
): PublicKey {
  checkRegistry('readPublicKey', registry);
  const readable = isCryptoKey(input) ? publicKeyObjectOf(input) : input;
  if (isCryptoKey(input) && !readable)
    throw new CipherbayError(
      'ERR_UNSUPPORTED',
      'this runtime reads a CryptoKey only by a promise; await loadPublicKey',
    );
  return importPublicKey(registry, decodePublic(registry, fileOrJwk(readable, options), options));
}
