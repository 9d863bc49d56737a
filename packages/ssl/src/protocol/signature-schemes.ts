import { CipherbayError, type KeyInfo, type Registry } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import {
  type Curve,
  type KeyType,
  listKeyTypes,
  type PssRestrictions,
  type PublicKey,
  type SignatureParams,
} from '@cipherbay/core/keys';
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
  /** Whether earlier versions must not use it. */
  readonly tls13Only?: boolean;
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

function hashed(id: number, family: keyof typeof families, digest: string): SignatureScheme {
  const { label, keyType, scheme } = families[family];
  return {
    id,
    name: `${family}_${digest}`,
    alias: `${label}+${digest.toUpperCase()}`,
    keyType,
    curve: undefined,
    params: { scheme, digest },
    tls13: scheme === 'rsa-pss',
    legacy: digest.endsWith('sha1') || digest === 'sha224' || scheme === 'dsa',
  };
}

/** The scheme of a curve or key type that has its own. Of those, TLS 1.2 has EdDSA's and the NIST curves'. */
function schemesOf(info: KeyInfo): SignatureScheme[] {
  if (!info.tls?.signature) return [];
  const { code: id, name } = info.tls.signature;
  const common = { id, name, alias: name, tls13: true, legacy: false };
  if (info.form === 'curve') {
    const ecdsa = { ...hashed(id, 'ecdsa', info.digest), name, curve: info.name, tls13: true };
    return [id >> 8 < 8 && (id & 0xff) === 3 ? ecdsa : { ...ecdsa, ...common, tls13Only: true }];
  }
  const params = { scheme: info.schemes[0] } as SignatureParams;
  const pure = { ...common, keyType: info.name as KeyType, curve: undefined, params };
  return [params.scheme === 'eddsa' ? { ...pure, alias: `E${name.slice(1)}` } : { ...pure, tls13Only: true }];
}

const described = listKeyTypes().flatMap(schemesOf);

/** Every scheme that cipherbay has, in the default order of preference. */
export const signatureSchemes: readonly SignatureScheme[] = [
  ...described,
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

/** {@link signatureSchemes}, and then those that a registry's engines bring under numbers of their own. */
export function schemesIn(registry: Registry): readonly SignatureScheme[] {
  const isNew = ({ tls }: KeyInfo): boolean => !signatureSchemes.some(({ id }) => id === tls?.signature?.code);
  return [
    ...signatureSchemes,
    ...listKeyTypes(registry)
      .filter((info) => info.tls && isNew(info))
      .flatMap(schemesOf),
  ];
}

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

export function schemeFits(scheme: SignatureScheme, { data, schemes }: PublicKey, version: number): boolean {
  if (scheme.keyType !== data.type || !schemes.includes(scheme.params.scheme)) return false;
  if (data.type === 'rsa-pss' && data.restrictions && !allowsDigest(data.restrictions, digestOf(scheme.params)!))
    return false;
  return version < TLS13 ? !scheme.tls13Only : scheme.tls13 && (data.type !== 'ec' || data.curve === scheme.curve);
}

/** `RSA-PSS+SHA256` stands for two schemes, one for each type of RSA key. */
export function parseSignatureScheme(known: readonly SignatureScheme[], text: string): SignatureScheme[] {
  const wanted = text.toLowerCase().replace(/^pss\+/, 'rsa-pss+');
  const found = known.filter(({ name, alias }) => name.toLowerCase() === wanted || alias.toLowerCase() === wanted);
  if (found.length > 0) return found;
  const hint = suggest(
    text,
    known.flatMap(({ name, alias }) => [name, alias]),
  );
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown or unsupported signature scheme "${text}"${hint}`);
}
