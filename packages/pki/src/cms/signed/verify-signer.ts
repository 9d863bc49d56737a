// Checking one SignerInfo, RFC 5652 section 5.6.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { parseAsn1 } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import { describeKey, type PublicKey, type SignatureParams } from '@cipherbay/core/keys';
import { decodeDigestAlgorithm, decodeSignatureAlgorithm } from '@cipherbay/core/keys/formats';
import { unlessMalformed } from '../../x509/damage.ts';
import { isWeakDigest, verifyAsNamed } from '../../x509/signed.ts';
import { attributeSet, singleValue } from '../attributes.ts';
import { ATTRIBUTES, DATA } from '../identifiers.ts';
import { checkAlgorithmProtection } from './algorithm-protection.ts';
import { contentDigestOf, digestNameOf, takesHash } from './digests.ts';
import type { SignerInfo } from './structure.ts';

export interface SignatureChecks {
  /** Admits MD5 and SHA-1 in the signature, and those and small keys in the chain. */
  readonly unsafeAllowWeak?: boolean;
  /** Does not check that the content is what was signed. */
  readonly unsafeSkipContent?: boolean;
  /** Does not check the signature over the attributes. */
  readonly unsafeSkipAttributes?: boolean;
  readonly signal?: AbortSignal;
}

/** What is known of the content once it has passed. */
export interface SignedContent {
  readonly type: string;
  readonly hashes: ReadonlyMap<string, Uint8Array>;
  readonly whole: Uint8Array | undefined;
}

/** The failure that another reading of the content's line ends could mend. */
export class ContentMismatch extends CipherbayError {
  constructor(problem: string) {
    super('ERR_BAD_SIGNATURE', problem);
  }
}

const badSignature = (problem: string): CipherbayError => new CipherbayError('ERR_BAD_SIGNATURE', problem);

export function tooLongForPureScheme(): CipherbayError {
  const message =
    'without signed attributes, EdDSA, ML-DSA, SLH-DSA and SM2 need the content itself, and at most 8 MiB of it';
  return new CipherbayError('ERR_LIMIT', message);
}

const SIGNED_ONLY: readonly string[] = [
  ATTRIBUTES.contentType,
  ATTRIBUTES.messageDigest,
  ATTRIBUTES.signingTime,
  ATTRIBUTES.algorithmProtection,
  ATTRIBUTES.capabilities,
  ATTRIBUTES.encryptionKeyPreference,
];

/** RFC 5652 sections 11.1 to 11.4, and RFC 6211 section 2. Returns the digest that was signed. */
function checkAttributes({ signedAttributes, unsignedAttributes }: SignerInfo, type: string): Uint8Array | undefined {
  const list = signedAttributes?.list;
  if (
    unsignedAttributes?.list.some(({ oid }) => SIGNED_ONLY.includes(oid)) ||
    list?.some(({ oid }) => oid === ATTRIBUTES.countersignature)
  ) {
    throw new CipherbayError('ERR_MALFORMED', 'the signer has an attribute on the wrong side of its signature');
  }
  // RFC 8551 sections 2.5.2 and 2.5.3: these choose how a reply is encrypted, so each may come only once.
  singleValue(list, 'capabilities');
  singleValue(list, 'encryptionKeyPreference');
  const signedType = list ? singleValue(list, 'contentType')?.oid() : DATA;
  if (signedType !== type) throw badSignature("the signature does not vouch for the content's type");
  const hash = singleValue(list, 'messageDigest')?.octets();
  if (list && !hash) throw badSignature('the signed attributes lack the digest of the content');
  return hash;
}

/** Anyone can strip a signer's attributes and present them as content, under the same signature. */
function isStrippedAttributes(content: Uint8Array | undefined): boolean {
  const list = content?.[0] === 0x31 ? unlessMalformed(() => attributeSet.read(parseAsn1(content)).list) : undefined;
  return [ATTRIBUTES.contentType, ATTRIBUTES.messageDigest].every((wanted) => list?.some(({ oid }) => oid === wanted));
}

/**
 * RFC 8933 section 3: one digest serves for both the content and the attributes. Some signers name another in their
 * signature's OID, or name only the digest there, and OpenSSL passes over both.
 * The parameters of PSS, and the digest that an RFC fixes, must agree.
 */
function paramsOf({ algorithm }: SignerInfo, key: PublicKey, digest: string): SignatureParams {
  const isOnlyDigest = unlessMalformed(() => decodeDigestAlgorithm(algorithm)) === digest;
  const named = isOnlyDigest ? { oid: describeKey(key.data).oid ?? algorithm.oid } : algorithm;
  const params = decodeSignatureAlgorithm(named, { key: key.data, digest });
  if ('digest' in params && params.scheme !== 'rsa-pss') return { ...params, digest };
  const needed = 'digest' in params ? params.digest : params.scheme === 'eddsa' ? contentDigestOf(key) : digest;
  if (needed !== digest) throw badSignature(`the signer's digest is ${digest}, but its algorithm needs ${needed}`);
  return params;
}

/** Throws unless `key` signed the content. */
export async function checkSignature(
  registry: Registry,
  { signer, key, content }: { signer: SignerInfo; key: PublicKey; content: SignedContent },
  { unsafeAllowWeak, unsafeSkipAttributes, unsafeSkipContent, signal }: SignatureChecks,
): Promise<void> {
  const digest = digestNameOf(signer.digest);
  const params = paramsOf(signer, key, digest);
  if (isWeakDigest(digest) && !unsafeAllowWeak) {
    const { displayName } = registry.catalogue.get('digest', digest);
    const remedy = 'to accept this one, pass unsafeAllowWeak';
    throw new CipherbayError('ERR_INSECURE', `signatures with ${displayName} can be forged; ${remedy}`);
  }
  const signedHash = checkAttributes(signer, content.type);
  checkAlgorithmProtection(registry, signer);
  const { signature, signedAttributes } = signer;
  if (signedAttributes && !unsafeSkipAttributes) {
    if (!(await verifyAsNamed(key, params, signedAttributes.covered, signature, { signal })))
      throw badSignature("the signature does not match the signer's key and attributes");
  }
  if (unsafeSkipContent) return;

  const hash = content.hashes.get(digest);
  if (!hash) throw badSignature(`the message does not announce the signer's digest, ${digest}, before its content`);
  if (signedHash) {
    if (!equalBytes(signedHash, hash)) throw new ContentMismatch('the content is not what was signed');
    return;
  }
  if (isStrippedAttributes(content.whole))
    throw badSignature('the content is the signed attributes of another message');
  if (!takesHash(params) && !content.whole) throw tooLongForPureScheme();
  const holds = await (takesHash(params)
    ? key.verifyDigest(params, hash, signature, { signal })
    : verifyAsNamed(key, params, content.whole!, signature, { signal }));
  if (!holds) throw new ContentMismatch("the signature does not match the signer's key and the content");
}
