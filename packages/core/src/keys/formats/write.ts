import { checkArgument, checkOptions } from '../../arguments.ts';
import { wipe } from '../../bytes/bytes.ts';
import type { Bytes } from '../../bytes/data.ts';
import { encodeUtf8 } from '../../bytes/text.ts';
import type { PasswordSource } from '../../engine/public-key.ts';
import { CipherbayError } from '../../errors.ts';
import { checkOptionNames, type OptionNames } from '../../option-names.ts';
import { pbeEncrypt } from '../../pbe/encrypt.ts';
import { withPassword } from '../../pbe/password.ts';
import { encryptPem } from '../../pbe/pem-encryption.ts';
import type { PbeOptions } from '../../pbe/schemes.ts';
import { checkRegistry, refuseRegistry } from '../../check-registry.ts';
import type { Registry } from '../../registry/registry.ts';
import type { EcEncoding, PrivateKeyData, PublicKeyData } from '../data.ts';
import { hasForm } from '../description.ts';
import type { PublicKey } from '../handles.ts';
import type { PrivateKeySource } from '../sources/types.ts';
import { rsaPublicKey } from './integers.ts';
import { encodePrivateJwk, encodePublicJwk, type Jwk } from './jwk.ts';
import { encodeBlob, encodePvk } from './microsoft.ts';
import { encodeOpensshKey, type OpensshOptions } from './openssh/private.ts';
import { opensshLine } from './openssh/public.ts';
import { type EncodingOption, inEncoding } from './parameters.ts';
import { encodePkcs8, encryptedPrivateKeyInfo, type LatticeForm } from './pkcs8.ts';
import { encodeSpki } from './spki.ts';
import { encodeTraditional } from './traditional.ts';

export interface WritePublicKeyOptions extends EncodingOption, Pick<OpensshOptions, 'comment'> {
  /** `spki` by default. `pkcs1` is for RSA. */
  readonly format?: 'spki' | 'pkcs1' | 'jwk' | 'msblob' | 'openssh';
  /** Changes to the form in which an EC key came. */
  readonly ec?: EcEncoding;
}

export interface WritePrivateKeyOptions extends Omit<WritePublicKeyOptions, 'format'>, PbeOptions, OpensshOptions {
  /** `pkcs8` by default. `traditional` is PKCS#1, SEC 1 or OpenSSL's DSA form, whichever suits the key. */
  readonly format?: 'pkcs8' | 'traditional' | 'jwk' | 'msblob' | 'pvk' | 'pvk-40-bit' | 'openssh';
  /** Encrypts the key. A format that cannot be encrypted is then an error. */
  readonly password?: PasswordSource;
  /** For ML-KEM and ML-DSA: `seed` by default, where the key has one. */
  readonly latticeForm?: LatticeForm;
}

const PUBLIC_NAMES: OptionNames<WritePublicKeyOptions> = {
  comment: 'string',
  format: 'string',
  encoding: 'string',
  ec: 'object',
};
const PRIVATE_NAMES: OptionNames<WritePrivateKeyOptions> = {
  comment: 'string',
  rounds: 'number',
  format: 'string',
  encoding: 'string',
  password: ['string', 'bytes', 'function'],
  cipher: 'string',
  digest: 'string',
  iterations: 'number',
  saltLength: 'number',
  scrypt: 'object',
  ec: 'object',
  latticeForm: 'string',
};

const invalid = (message: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', message);
const json = (jwk: Jwk): Uint8Array => encodeUtf8(`${JSON.stringify(jwk, undefined, 2)}\n`);

function checkOpensshOptions({ format, comment, rounds }: OpensshOptions & { readonly format?: string }): void {
  if (format !== 'openssh' && (comment ?? rounds) !== undefined)
    throw invalid('comment and rounds are for the openssh form');
}

/** The key or parameters with these changes to their form, if they are EC. */
export function withEcEncoding<Data extends { type: string; encoding?: EcEncoding }>(
  data: Data,
  changes: EcEncoding = {},
): Data {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  return data.type === 'ec' ? { ...data, encoding: { ...data.encoding, ...Object.fromEntries(given) } } : data;
}

/**
 * The contents of a public key file.
 *
 * @example
 * const pem = writePublicKey(key.publicKey);
 */
export function writePublicKey(key: PublicKey, options: WritePublicKeyOptions = {}): Bytes {
  refuseRegistry('writePublicKey', key);
  checkArgument(key, 'key', 'public key');
  checkOptions(options);
  checkOptionNames('key file', options, PUBLIC_NAMES);
  checkOpensshOptions(options);
  const { format = 'spki' } = options;
  const data: PublicKeyData = withEcEncoding(key.data, options.ec);
  if (format === 'spki') return inEncoding('PUBLIC KEY', encodeSpki(data), options);
  if (format === 'jwk') return json(encodePublicJwk(data));
  if (format === 'msblob') return encodeBlob(data);
  if (format === 'openssh') return encodeUtf8(opensshLine(data, options.comment));
  if (format === 'pkcs1' && hasForm(data, 'rsa'))
    return inEncoding('RSA PUBLIC KEY', rsaPublicKey.write(data), options);
  throw invalid(`a public key of type ${data.type} cannot be written as ${format}`);
}

function encodePrivate(
  registry: Registry,
  data: PrivateKeyData,
  options: WritePrivateKeyOptions,
  password?: Uint8Array,
): Uint8Array {
  const { format = 'pkcs8' } = options;
  if (format === 'pvk' || format === 'pvk-40-bit') return encodePvk(registry, data, password, format !== 'pvk');
  if (format === 'jwk') return json(encodePrivateJwk(data));
  if (format === 'msblob') return encodeBlob(data);
  if (format === 'openssh') return encodeOpensshKey(registry, data, options, password);
  const plain =
    format === 'pkcs8' ? { label: 'PRIVATE KEY', der: encodePkcs8(data, options) } : encodeTraditional(data);
  if (!password && options.encoding === 'der') return plain.der;
  try {
    if (!password) return inEncoding(plain.label, plain.der, options);
    if (format === 'traditional') return encodeUtf8(encryptPem(registry, plain, password, options.cipher));
    const encrypted = encryptedPrivateKeyInfo.write(pbeEncrypt(registry, password, plain.der, options));
    return inEncoding('ENCRYPTED PRIVATE KEY', encrypted, options);
  } finally {
    wipe(plain.der);
  }
}

/**
 * The contents of a private key file. Throws `ERR_NOT_EXPORTABLE` for a key that stays with its holder.
 *
 * @example
 * const pem = await writePrivateKey(registry, key, { password });
 */
export async function writePrivateKey(
  registry: Registry,
  key: PrivateKeySource,
  options: WritePrivateKeyOptions = {},
): Promise<Bytes> {
  checkRegistry('writePrivateKey', registry);
  checkOptions(options);
  checkOptionNames('key file', options, PRIVATE_NAMES);
  checkOpensshOptions(options);
  const { format = 'pkcs8', encoding, password } = options;
  if (!['pkcs8', 'traditional', 'jwk', 'msblob', 'pvk', 'pvk-40-bit', 'openssh'].includes(format)) {
    throw invalid(`a private key cannot be written as ${format}`);
  }
  const data = withEcEncoding((await registry.loadKey(key, { source: 'key' })).export(), options.ec);
  if (password === undefined) {
    if (options.cipher ?? options.scrypt ?? options.rounds)
      throw new CipherbayError('ERR_PASSWORD_REQUIRED', 'encrypting a key needs a password');
    return encodePrivate(registry, data, options);
  }
  if (format === 'jwk' || format === 'msblob' || (format === 'traditional' && encoding === 'der')) {
    throw invalid(`the ${format === 'traditional' ? 'traditional DER' : format} form cannot be encrypted; use PKCS#8`);
  }
  if (
    format !== 'pkcs8' &&
    (options.scrypt ?? options.iterations ?? options.digest ?? options.saltLength) !== undefined
  )
    throw invalid(
      `the ${format} form has its own way to derive a key; scrypt, iterations, digest and saltLength need PKCS#8`,
    );
  return withPassword(password, 'the new key file', (bytes) => encodePrivate(registry, data, options, bytes));
}
