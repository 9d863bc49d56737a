import { CipherbayError, type Registry } from '@cipherbay/core';
import { algorithmIdentifier, der, parseAsn1 } from '@cipherbay/core/asn1';
import type { OptionNames } from '@cipherbay/core/internal';
import { describeKey, hasForm, type PrivateKey, type PublicKey, type SignatureParams } from '@cipherbay/core/keys';
import { encodeSignatureAlgorithm, encodeSpki } from '@cipherbay/core/keys/formats';
import type { Certificate } from '../x509/certificate.ts';
import { type PublicKeyInfo, readPublicKeyInfo } from '../x509/public-key-info.ts';
import { checkDigest, type SignatureOptions } from '../x509/signed.ts';
import { describeCurve } from '@cipherbay/core/engine/base';

export interface SigningOptions extends SignatureOptions {
  /** The key that signs: any handle, from a file, a token or a remote signer. */
  readonly key: PrivateKey;
  /** By default SHA-256, or the digest that suits the curve. EdDSA, ML-DSA and SLH-DSA take none. */
  readonly digest?: string;
  /** The whole scheme, such as RSA-PSS with a plain RSA key. It replaces `digest`. */
  readonly signature?: SignatureParams;
}

export const SIGNING_NAMES: OptionNames<SigningOptions> = {
  key: true,
  digest: 'string',
  signature: 'object',
  unsafeAllowWeakDigest: 'boolean',
  engine: 'string',
  signal: 'signal',
};

/** The first signature scheme that the key can do. */
export function defaultSignature(key: PrivateKey, chosenDigest?: string): SignatureParams {
  const { data } = key.publicKey;
  const limits = hasForm(data, 'rsa') ? data.restrictions : undefined;
  const info = describeKey(data);
  const digest = chosenDigest ?? limits?.digest ?? (info.form === 'curve' ? info.digest : 'sha256');
  const candidates: SignatureParams[] = [
    { scheme: 'rsa-pkcs1', digest },
    { scheme: 'rsa-pss', digest, mgfDigest: limits?.mgfDigest, saltLength: limits?.minSaltLength },
    { scheme: 'ecdsa', digest },
    { scheme: 'dsa', digest },
    { scheme: 'sm2', digest },
    ...('purpose' in info && info.purpose === 'signatures' ? [{ scheme: info.schemes[0] } as SignatureParams] : []),
  ];
  const offered = candidates.filter(({ scheme }) => key.schemes.includes(scheme));
  // Where none is supported, signing with the first gives the error that says why.
  const params = offered.find((candidate) => key.supports(candidate)) ?? offered[0];
  // This names a curve that cannot be computed with.
  if (data.type === 'ec') describeCurve(data);
  if (!params) throw new CipherbayError('ERR_KEY_USAGE', `a key of type ${key.type} cannot sign`);
  return params;
}

/** The scheme that the options ask for, and its encoded AlgorithmIdentifier. */
export function chooseSignature(
  registry: Registry,
  options: SigningOptions,
): { params: SignatureParams; algorithm: Uint8Array } {
  const { key } = options;
  const chosen = options.signature ?? defaultSignature(key, options.digest);
  const params =
    'digest' in chosen ? { ...chosen, digest: registry.catalogue.get('digest', chosen.digest).name } : chosen;
  checkDigest(params, options);
  const algorithm = algorithmIdentifier.write(encodeSignatureAlgorithm(params, key.publicKey.data));
  return { params, algorithm };
}

/** Signs what `content` builds around the encoded algorithm, and returns the whole signed structure. */
export async function sign(
  registry: Registry,
  options: SigningOptions,
  content: (algorithm: Uint8Array) => Uint8Array,
): Promise<Uint8Array> {
  const { key, engine, signal } = options;
  const { params, algorithm } = chooseSignature(registry, options);
  const signed = content(algorithm);
  return der.sequence(signed, algorithm, der.bitString(await key.sign(params, signed, { engine, signal })));
}

/** Throws `ERR_KEY_MISMATCH` unless `key` is the one that the issuer's certificate is for. */
export function checkIssuerKey(registry: Registry, issuer: Certificate, key: PrivateKey): void {
  if (issuer.publicKey(registry).equals(key.publicKey)) return;
  throw new CipherbayError(
    'ERR_KEY_MISMATCH',
    `the private key does not match the certificate of ${issuer.subject.toString()}`,
  );
}

export function toPublicKeyInfo(key: PublicKey | PublicKeyInfo): PublicKeyInfo {
  return 'der' in key ? key : readPublicKeyInfo(parseAsn1(encodeSpki(key.data)));
}
