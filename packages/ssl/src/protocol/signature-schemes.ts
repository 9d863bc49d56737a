import { CipherbayError } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import type { Curve, KeyType, PssRestrictions, PublicKey, SignatureParams } from '@cipherbay/core/keys';
import { TLS13 } from './versions.ts';

/** A signature scheme, RFC 8446 section 4.2.3. */
export interface SignatureScheme {
  readonly id: number;
  /** The name in the IANA registry. */
  readonly name: string;
  /** OpenSSL's other spelling, such as `RSA-PSS+SHA256`. */
  readonly alias: string;
  readonly keyType: KeyType;
  /** The curve to which TLS 1.3 ties it. */
  readonly curve: Curve | undefined;
  readonly params: SignatureParams;
  readonly tls13: boolean;
  /** Whether it needs `unsafeAllowLegacy`: SHA-1, SHA-224 or DSA (RFC 8446 section 4.2.3). */
  readonly legacy: boolean;
}

const families = {
  ecdsa: { label: 'ECDSA', keyType: 'ec', scheme: 'ecdsa' },
  rsa_pss_pss: { label: 'RSA-PSS', keyType: 'rsa-pss', scheme: 'rsa-pss' },
  rsa_pss_rsae: { label: 'RSA-PSS', keyType: 'rsa', scheme: 'rsa-pss' },
  rsa_pkcs1: { label: 'RSA', keyType: 'rsa', scheme: 'rsa-pkcs1' },
  dsa: { label: 'DSA', keyType: 'dsa', scheme: 'dsa' },
} as const;

function hashed(id: number, family: keyof typeof families, digest: string, curve?: Curve): SignatureScheme {
  const { label, keyType, scheme } = families[family];
  return {
    id,
    name: curve ? `${family}_secp${curve.slice(2)}r1_${digest}` : `${family}_${digest}`,
    alias: `${label}+${digest.toUpperCase()}`,
    keyType,
    curve,
    params: { scheme, digest },
    tls13: scheme === 'rsa-pss' || curve !== undefined,
    legacy: digest.endsWith('sha1') || digest === 'sha224' || scheme === 'dsa',
  };
}

function pure(id: number, name: string, keyType: KeyType, scheme: 'eddsa'): SignatureScheme {
  const alias = `E${name.slice(1)}`;
  return { id, name, alias, keyType, curve: undefined, params: { scheme }, tls13: true, legacy: false };
}

/** Every scheme that cipherbay has, in the default order of preference. */
export const signatureSchemes: readonly SignatureScheme[] = [
  hashed(0x0403, 'ecdsa', 'sha256', 'p-256'),
  hashed(0x0503, 'ecdsa', 'sha384', 'p-384'),
  hashed(0x0603, 'ecdsa', 'sha512', 'p-521'),
  pure(0x0807, 'ed25519', 'ed25519', 'eddsa'),
  pure(0x0808, 'ed448', 'ed448', 'eddsa'),
  hashed(0x0809, 'rsa_pss_pss', 'sha256'),
  hashed(0x080a, 'rsa_pss_pss', 'sha384'),
  hashed(0x080b, 'rsa_pss_pss', 'sha512'),
  hashed(0x0804, 'rsa_pss_rsae', 'sha256'),
  hashed(0x0805, 'rsa_pss_rsae', 'sha384'),
  hashed(0x0806, 'rsa_pss_rsae', 'sha512'),
  hashed(0x0401, 'rsa_pkcs1', 'sha256'),
  hashed(0x0501, 'rsa_pkcs1', 'sha384'),
  hashed(0x0601, 'rsa_pkcs1', 'sha512'),
  hashed(0x0303, 'ecdsa', 'sha224'),
  hashed(0x0301, 'rsa_pkcs1', 'sha224'),
  hashed(0x0302, 'dsa', 'sha224'),
  hashed(0x0402, 'dsa', 'sha256'),
  hashed(0x0502, 'dsa', 'sha384'),
  hashed(0x0602, 'dsa', 'sha512'),
  hashed(0x0203, 'ecdsa', 'sha1'),
  hashed(0x0201, 'rsa_pkcs1', 'sha1'),
  hashed(0x0202, 'dsa', 'sha1'),
];

/** Before TLS 1.2 the key's type fixes the scheme, and no number for it is sent (RFC 4346 section 7.4.3). */
export const impliedSchemes: readonly SignatureScheme[] = [
  hashed(0, 'rsa_pkcs1', 'md5-sha1'),
  hashed(0, 'ecdsa', 'sha1'),
  hashed(0, 'dsa', 'sha1'),
];

/** What a TLS 1.2 client means by sending no list, RFC 5246 section 7.4.1.4.1. */
export const UNSTATED_SCHEMES: readonly number[] = [0x0201, 0x0202, 0x0203];

export function digestOf(params: SignatureParams): string | undefined {
  return 'digest' in params ? params.digest : undefined;
}

/** RFC 8446 section 4.2.3: one digest serves for the message and the mask, and the salt is as long as its output. */
function allowsDigest({ digest, mgfDigest, minSaltLength }: PssRestrictions, wanted: string): boolean {
  return digest === wanted && mgfDigest === wanted && 8 * minSaltLength <= Number(wanted.slice('sha'.length));
}

export function schemeFits(scheme: SignatureScheme, { data }: PublicKey, version: number): boolean {
  if (scheme.keyType !== data.type) return false;
  if (data.type === 'rsa-pss' && data.restrictions && !allowsDigest(data.restrictions, digestOf(scheme.params)!))
    return false;
  return version < TLS13 || (scheme.tls13 && (data.type !== 'ec' || data.curve === scheme.curve));
}

/** `RSA-PSS+SHA256` stands for two schemes, one for each type of RSA key. */
export function parseSignatureScheme(text: string): SignatureScheme[] {
  const wanted = text.toLowerCase().replace(/^pss\+/, 'rsa-pss+');
  const found = signatureSchemes.filter(({ name, alias }) => name === wanted || alias.toLowerCase() === wanted);
  if (found.length > 0) return found;
  const hint = suggest(
    text,
    signatureSchemes.flatMap(({ name, alias }) => [name, alias]),
  );
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown or unsupported signature scheme "${text}"${hint}`);
}
