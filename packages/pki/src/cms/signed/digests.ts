import { type ByteKeyInfo, CipherbayError, type Registry } from '@cipherbay/core';
import { type AlgorithmIdentifier, der } from '@cipherbay/core/asn1';
import { parametersOf } from '@cipherbay/core/internal/encoding';
import { digestFilter, readThrough, type Source } from '@cipherbay/core/bio';
import { decodeDigestAlgorithm, decodeSignatureAlgorithm, encodeDigestAlgorithm } from '@cipherbay/core/keys/formats';
import { unlessMalformed } from '../../x509/damage.ts';
import { describeKey, type PublicKey, type SignatureParams } from '@cipherbay/core/keys';

/** id-shake256-len with 512 bits, which Ed448 signers name (RFC 8419 section 3.1). */
export const SHAKE256_512: AlgorithmIdentifier = { oid: '2.16.840.1.101.3.4.2.18', parameters: der.integer(512) };

/** For a scheme with no digest of its own: RFC 8419 section 2.3, RFC 9882 section 3.3 and RFC 9814 section 4. */
export const contentDigestOf = ({ data }: PublicKey): string =>
  (describeKey(data) as ByteKeyInfo).cmsDigest ?? 'sha512';

/** Whether a signature can be made or checked from the content's digest. SM2 hashes the signer's identity first. */
export const takesHash = (params: SignatureParams): boolean => 'digest' in params && params.scheme !== 'sm2';

/** RFC 8702 section 3.1. */
const XOF_LENGTHS: Partial<Record<string, number>> = { shake128: 32, shake256: 64 };

export function digestNameOf(identifier: AlgorithmIdentifier): string {
  // Some signing cards and services put a signature's OID where the digest's belongs, and OpenSSL 3.0 reads it.
  const signature = unlessMalformed(() => decodeSignatureAlgorithm({ oid: identifier.oid }));
  if (signature && 'digest' in signature) return signature.digest;
  if (identifier.oid !== SHAKE256_512.oid) return decodeDigestAlgorithm(identifier);
  if (parametersOf(identifier, 'SHAKE256').number() === 512) return 'shake256';
  throw new CipherbayError('ERR_UNSUPPORTED', 'SHAKE256 is supported only with 512 bits of output');
}

/** The names of those that are known. */
export const knownDigests = (identifiers: readonly AlgorithmIdentifier[]): string[] =>
  identifiers.flatMap((identifier) => unlessMalformed(() => digestNameOf(identifier)) ?? []);

/** RFC 5754 section 2 leaves the parameters out; PKCS#7 has NULL, and so has MD5 (RFC 3370 section 2.2). */
export function digestIdentifier(name: string, pkcs7 = false): AlgorithmIdentifier {
  const identifier = encodeDigestAlgorithm(name);
  return pkcs7 || name === 'md5' ? identifier : { oid: identifier.oid };
}

/** RFC 8551 section 3.5.3.2. */
export function micalgOf(identifier: AlgorithmIdentifier): string {
  return knownDigests([identifier])[0]?.replace(/^sha(?=\d{3}$)/, 'sha-') ?? 'unknown';
}

/** The parameter is only a hint, so SHA-256 stands in where it names nothing known. */
export function digestsOfMicalg(micalg: string): AlgorithmIdentifier[] {
  const names = micalg.split(',', 16).map((name) => name.trim().replace(/^rsa-/i, ''));
  const known = names.flatMap((name) => unlessMalformed(() => digestIdentifier(name)) ?? []);
  return known.length > 0 ? known : [digestIdentifier('sha256')];
}

export const hashOf = (registry: Registry, name: string, data: Uint8Array): Uint8Array =>
  registry.digest(name).create().update(data).final(XOF_LENGTHS[name]);

/** Throws unless one digest that was computed elsewhere can serve all these signers' digests. */
export function checkHash(registry: Registry, hash: Uint8Array, [name, ...others]: readonly string[]): void {
  if (others.some((other) => other !== name))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'signers who are given one digest must all use its algorithm');
  const size = XOF_LENGTHS[name!] ?? registry.catalogue.get('digest', name!).size;
  if (hash.length !== size)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `a ${name} digest has ${size} bytes, not ${hash.length}`);
}

export interface Hashed {
  /** The content, unchanged. */
  readonly source: Source;
  /** Has the digests, by name, once `source` has ended. */
  readonly hashes: ReadonlyMap<string, Uint8Array>;
}

/** Computes several digests of content as it passes. */
export function hashing(registry: Registry, content: Source, names: readonly string[]): Hashed {
  const contexts = [...new Set(names)].map((name) => [name, registry.digest(name).create()] as const);
  const hashes = new Map<string, Uint8Array>();
  async function* source(): Source {
    yield* readThrough(
      content,
      contexts.map(([, context]) => digestFilter(context)),
    );
    for (const [name, context] of contexts) hashes.set(name, context.final(XOF_LENGTHS[name]));
  }
  return { source: source(), hashes };
}
