// The AlgorithmIdentifiers of signature and encryption schemes.

import type { ByteKeyInfo, KeyInfo } from '../../algorithms/key-info.ts';
import { checkArgument, checkOptions } from '../../arguments.ts';
import { type AlgorithmIdentifier, hasParameters, parametersOf } from '../../asn1/algorithm-identifier.ts';
import * as der from '../../asn1/der.ts';
import { bitLength } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import type { KeyType, PssRestrictions, PublicKeyData } from '../data.ts';
import { maxSaltLength } from '../rsa/pss.ts';
import type { EncryptionParams, PssParams, SignatureParams } from '../schemes.ts';
import { digestNamed, unsupported } from '../../asn1/digest-identifier.ts';
import { described, describeKey, hasForm, type KeyKind, type RegistryOption } from '../description.ts';
import { EC_PUBLIC_KEY } from './ec-parameters.ts';
import { keyTypeWithOid } from './key-algorithm.ts';
import {
  readOaepParameters,
  readPssParameters,
  RSA,
  RSA_OAEP,
  RSA_PSS,
  writeOaepParameters,
  writePssParameters,
} from './rsa-parameters.ts';

type HashedScheme = 'rsa-pkcs1' | 'ecdsa' | 'dsa' | 'sm2';
type Row = readonly [oid: string, scheme: HashedScheme, digest: string];

const PKCS1 = '1.2.840.113549.1.1';
const NIST = '2.16.840.1.101.3.4.3';
const SHA2 = ['sha224', 'sha256', 'sha384', 'sha512'];
const SHA3 = ['sha3-224', 'sha3-256', 'sha3-384', 'sha3-512'];

const run = (arc: string, first: number, scheme: HashedScheme, digests: string[]): Row[] =>
  digests.map((digest, i) => [`${arc}.${first + i}`, scheme, digest]);

/** Where two rows name one scheme, the first is written. */
const HASHED: readonly Row[] = [
  ...run(PKCS1, 11, 'rsa-pkcs1', ['sha256', 'sha384', 'sha512', 'sha224', 'sha512-224', 'sha512-256']),
  ...run('1.2.840.10045.4.3', 1, 'ecdsa', SHA2),
  ...run(PKCS1, 2, 'rsa-pkcs1', ['md2', 'md4', 'md5', 'sha1']),
  ...run(NIST, 1, 'dsa', [...SHA2, ...SHA3]),
  ...run(NIST, 9, 'ecdsa', SHA3),
  ...run(NIST, 13, 'rsa-pkcs1', SHA3),
  ['1.2.840.10045.4.1', 'ecdsa', 'sha1'],
  ['1.2.840.10040.4.3', 'dsa', 'sha1'],
  ['1.2.156.10197.1.501', 'sm2', 'sm3'],
  ['1.2.156.10197.1.504', 'rsa-pkcs1', 'sm3'],
  ['1.2.156.10197.1.301.1', 'sm2', 'sm3'],
  ['1.3.36.3.3.1.2', 'rsa-pkcs1', 'ripemd160'],
  ['2.5.8.3.100', 'rsa-pkcs1', 'mdc2'],
  ['1.3.14.3.2.3', 'rsa-pkcs1', 'md5'],
  ['1.3.14.3.2.13', 'dsa', 'sha'],
  ['1.3.14.3.2.15', 'rsa-pkcs1', 'sha'],
  ['1.3.14.3.2.27', 'dsa', 'sha1'],
  ['1.3.14.3.2.29', 'rsa-pkcs1', 'sha1'],
];

/** A key type whose signatures cover the whole message, and go by its own OID. */
const isPure = (info: KeyInfo | undefined): info is ByteKeyInfo =>
  (info?.form === 'octets' || info?.form === 'seeded') && info.purpose === 'signatures';

/** What signing will use, where a restricted key supplies the defaults. */
function pssParametersOf({ digest, mgfDigest, saltLength }: PssParams, key: PublicKeyData): PssRestrictions {
  if (!hasForm(key, 'rsa'))
    throw new CipherbayError('ERR_KEY_USAGE', `a key of type ${key.type} cannot sign with rsa-pss`);
  const { size } = digestNamed(digest);
  const wanted = saltLength ?? Math.max(size, key.restrictions?.minSaltLength ?? 0);
  const named = wanted === 'digest' ? size : maxSaltLength(bitLength(key.n), size);
  return {
    digest,
    mgfDigest: mgfDigest ?? key.restrictions?.mgfDigest ?? digest,
    minSaltLength: typeof wanted === 'number' ? wanted : named,
  };
}

/** The identifier of the signatures that `key` makes with `params`. */
export function encodeSignatureAlgorithm(params: SignatureParams, key: PublicKeyData): AlgorithmIdentifier {
  checkArgument(params, 'params', 'object');
  checkArgument(key, 'key', 'object');
  if ('dsaEncoding' in params && params.dsaEncoding === 'ieee-p1363')
    throw new CipherbayError('ERR_UNSUPPORTED', 'X.509 and CMS take only DER signatures; leave out dsaEncoding');
  const info = describeKey(key);
  if (isPure(info) && info.schemes.includes(params.scheme)) {
    if (!('context' in params && params.context?.length)) return { oid: info.oid };
    throw new CipherbayError(
      'ERR_UNSUPPORTED',
      `${params.scheme.toUpperCase()} with a context has no object identifier`,
    );
  }
  if (!('digest' in params))
    throw new CipherbayError('ERR_KEY_USAGE', `a key of type ${key.type} cannot sign with ${params.scheme}`);
  if (params.scheme === 'rsa-pss')
    return { oid: RSA_PSS, parameters: writePssParameters(pssParametersOf(params, key)) };
  const { name } = digestNamed(params.digest);
  const oid = HASHED.find(([, scheme, digest]) => scheme === params.scheme && digest === name)?.[0];
  if (!oid) throw new CipherbayError('ERR_UNSUPPORTED', `${params.scheme} with ${name} has no object identifier`);
  return params.scheme === 'rsa-pkcs1' ? { oid, parameters: der.nullValue() } : { oid };
}

export interface SignatureAlgorithmOptions extends RegistryOption {
  /** The type of the key that will verify. One that the identifier is not for is `ERR_KEY_MISMATCH`. */
  readonly keyType?: KeyType;
  /** The key itself, in place of `keyType`. Its curve then counts too, and its type may be an engine's own. */
  readonly key?: PublicKeyData;
  /** For CMS, which may name just the key's algorithm, and the digest elsewhere. */
  readonly digest?: string;
}

function signatureParams(
  identifier: AlgorithmIdentifier,
  { key, digest, registry }: SignatureAlgorithmOptions,
): SignatureParams {
  const { oid } = identifier;
  if (oid === RSA_PSS) {
    const { minSaltLength, ...digests } = readPssParameters(parametersOf(identifier, 'RSA-PSS'));
    return { scheme: 'rsa-pss', ...digests, saltLength: minSaltLength };
  }
  const row = HASHED.find(([known]) => known === oid);
  const own = key && describeKey(key);
  const info = row ? undefined : own?.oid === oid && key?.type !== 'ec' ? own : keyTypeWithOid(oid, registry);
  const bare = oid === EC_PUBLIC_KEY ? (own?.schemes[0] === 'sm2' ? 'sm2' : 'ecdsa') : info?.schemes[0];
  if (digest !== undefined && HASHED.some(([, scheme]) => scheme === bare)) return { scheme: bare as 'ecdsa', digest };
  const pure = isPure(info) && (bare as 'eddsa');
  if (!row && !pure) throw unsupported('signature algorithm', oid);
  // RFC 8410 section 3 forbids even NULL. For the rest, old Java wrote NULL where there should be nothing.
  if (row ? hasParameters(identifier) && row[1] !== 'dsa' : identifier.parameters) {
    throw new CipherbayError('ERR_MALFORMED', 'the signature algorithm has parameters, but takes none');
  }
  return row ? { scheme: row[1] as 'ecdsa', digest: row[2] } : { scheme: pure as 'eddsa' };
}

/** What to verify with. Throws `ERR_UNSUPPORTED` for an algorithm that is not known. */
export function decodeSignatureAlgorithm(
  identifier: AlgorithmIdentifier,
  options: SignatureAlgorithmOptions = {},
): SignatureParams {
  checkArgument(identifier, 'identifier', 'object');
  checkOptions(options, { registry: 'object' });
  const params = signatureParams(identifier, options);
  const { key, keyType = key?.type, registry } = options;
  if (keyType === undefined) return params;
  const kind: KeyKind = key ?? { type: keyType, curve: params.scheme === 'sm2' ? 'sm2' : 'p-256' };
  const info = describeKey(registry ? described(registry, kind) : kind);
  // A curve that cannot be computed with is refused when the key is used, by name.
  const schemes = info.form === 'opaque-curve' ? ['ecdsa'] : info.schemes;
  if (schemes.includes(params.scheme) && (!isPure(info) || info.oid === identifier.oid)) return params;
  throw new CipherbayError('ERR_KEY_MISMATCH', `the signature's algorithm is not one for a key of type ${keyType}`);
}

/** The identifier of RSA key transport, RFC 3370 section 4.2.1 and RFC 3560. */
export function encodeEncryptionAlgorithm(params: EncryptionParams): AlgorithmIdentifier {
  checkArgument(params, 'params', 'object');
  if (params.scheme === 'rsa-oaep') return { oid: RSA_OAEP, parameters: writeOaepParameters(params) };
  if (params.scheme === 'rsa-pkcs1-encryption') return { oid: RSA, parameters: der.nullValue() };
  throw new CipherbayError('ERR_UNSUPPORTED', 'RSA without padding has no object identifier');
}

/** The inverse of {@link encodeEncryptionAlgorithm}. */
export function decodeEncryptionAlgorithm(identifier: AlgorithmIdentifier): EncryptionParams {
  checkArgument(identifier, 'identifier', 'object');
  if (identifier.oid === RSA) return { scheme: 'rsa-pkcs1-encryption' };
  if (identifier.oid !== RSA_OAEP) throw unsupported('key encryption algorithm', identifier.oid);
  // RFC 3560 section 3 requires the parameters. Without them, only their defaults can be meant.
  if (!hasParameters(identifier)) return { scheme: 'rsa-oaep', digest: 'sha1' };
  return readOaepParameters(parametersOf(identifier, 'RSA-OAEP'));
}
