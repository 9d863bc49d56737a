import type * as Sdk from '@aws-sdk/client-kms';
import {
  CipherbayError,
  type HeldKey,
  type OperationContext,
  type PrivateOperations,
  type Registry,
} from '@cipherbay/core';
import { badDecrypt, decodePoint, describeCurve, encodePoint } from '@cipherbay/core/engine';
import type {
  EcPublicData,
  LatticePublicData,
  PublicKeyData,
  Scheme,
  SchemeParams,
  SignatureParams,
} from '@cipherbay/core/keys';
import { decodeSpki, encodeSpki } from '@cipherbay/core/keys/formats';
import { badAnswer } from '../service/messages.ts';
import type { Kms } from './client.ts';
import { isRefusal } from './errors.ts';

const MAX_RAW = 4096;

const PREFIXES: Partial<Record<Scheme, string>> = {
  'rsa-pkcs1': 'RSASSA_PKCS1_V1_5_',
  'rsa-pss': 'RSASSA_PSS_',
  'rsa-oaep': 'RSAES_OAEP_',
  ecdsa: 'ECDSA_',
  ecdh: 'ECDH',
  // ED25519_PH_SHA_512 makes another kind of signature, which nothing here verifies.
  eddsa: 'ED25519_SHA_512',
  'ml-dsa': 'ML_DSA_SHAKE_256',
};

const DIGEST_SIZES: Partial<Record<string, number>> = { sha1: 20, sha256: 32, sha384: 48, sha512: 64 };

/** KMS's name for these parameters, if it can have one. Its masks use the one digest, and its salts are as long. */
function algorithmOf(params: SchemeParams): string | undefined {
  const prefix = PREFIXES[params.scheme];
  if (!prefix || !('digest' in params)) return prefix;
  const size = DIGEST_SIZES[params.digest];
  if (!size || ('mgfDigest' in params && params.mgfDigest !== params.digest)) return undefined;
  if (params.scheme === 'rsa-pss' && params.saltLength !== size) return undefined;
  if (params.scheme === 'rsa-oaep' && params.label?.length) return undefined;
  return `${prefix}SHA_${params.digest.slice('sha'.length)}`;
}

/** What ML-DSA signs in place of a message and its context: FIPS 204, algorithms 2 and 7. */
function representative(
  registry: Registry,
  key: LatticePublicData,
  message: Uint8Array,
  context?: Uint8Array,
): Uint8Array {
  const shake = registry.digest('shake256');
  const hash = shake.create().update(shake.hash(key.publicKey, 64));
  hash.update(Uint8Array.of(0, context?.length ?? 0)).update(context ?? new Uint8Array(0));
  return hash.update(message).final(64);
}

/** KMS takes a named curve and a whole point, however the peer wrote them. */
function plainSpki(key: EcPublicData): Uint8Array {
  const curve = describeCurve(key);
  return encodeSpki({ type: 'ec', curve: key.curve, point: encodePoint(curve, decodePoint(curve, key.point)) });
}

function present(bytes: Uint8Array | undefined, what: string): Uint8Array {
  if (bytes) return bytes;
  throw badAnswer('AWS KMS', `has no ${what}`);
}

export const publicKeyOf = ({ PublicKey }: Sdk.GetPublicKeyResponse): PublicKeyData =>
  decodeSpki(present(PublicKey, 'public key'));

/** Every request names the key by the ARN in `found`, so an alias that is moved later changes nothing. */
export function holdKey(
  kms: Kms,
  registry: Registry,
  found: Sdk.GetPublicKeyResponse,
  region: string | undefined,
): HeldKey {
  const { KeyId, KeyUsage } = found;
  if (!KeyId) throw badAnswer('AWS KMS', 'names no key');
  const publicKey = publicKeyOf(found);
  const byUsage: Partial<Record<string, readonly string[]>> = {
    SIGN_VERIFY: found.SigningAlgorithms,
    ENCRYPT_DECRYPT: found.EncryptionAlgorithms,
    KEY_AGREEMENT: found.KeyAgreementAlgorithms,
  };
  const offered = byUsage[KeyUsage ?? ''] ?? [];
  const schemes = (Object.keys(PREFIXES) as Scheme[]).filter((scheme) =>
    offered.some((name) => name.startsWith(PREFIXES[scheme]!)),
  );

  async function sign(
    params: SignatureParams,
    Message: Uint8Array,
    MessageType: Sdk.MessageType,
    { signal }: OperationContext,
  ): Promise<Uint8Array> {
    const SigningAlgorithm = algorithmOf(params) as Sdk.SigningAlgorithmSpec;
    const { Signature } = await kms.call('Sign', { KeyId, SigningAlgorithm, Message, MessageType }, { signal, region });
    return present(Signature, 'signature');
  }

  const operations: PrivateOperations = {
    supports: (_operation, params) => offered.includes(algorithmOf(params) ?? ''),
    signDigest: (params, digest, context) => sign(params, digest, 'DIGEST', context),
    sign(params, message, context) {
      // The API's schema also refuses a message of no bytes.
      const fits = message.length > 0 && message.length <= MAX_RAW;
      if (params.scheme === 'ml-dsa' && (!fits || params.context?.length))
        return sign(
          params,
          representative(registry, publicKey as LatticePublicData, message, params.context),
          'EXTERNAL_MU',
          context,
        );
      if (fits) return sign(params, message, 'RAW', context);
      if ('digest' in params) return sign(params, registry.digest(params.digest).hash(message), 'DIGEST', context);
      const why = `AWS KMS signs only 1 to ${MAX_RAW} bytes with Ed25519, and this message has ${message.length}`;
      throw new CipherbayError('ERR_LIMIT', `${why}; use an ECDSA or RSA key`);
    },
    async decrypt(params, CiphertextBlob, { signal }) {
      const EncryptionAlgorithm = algorithmOf(params) as Sdk.EncryptionAlgorithmSpec;
      try {
        const { Plaintext } = await kms.call(
          'Decrypt',
          { KeyId, EncryptionAlgorithm, CiphertextBlob },
          { signal, region },
        );
        return Plaintext ?? new Uint8Array(0);
      } catch (error) {
        throw isRefusal(error, 'InvalidCiphertextException', 'IncorrectKeyException') ? badDecrypt() : error;
      }
    },
    async derive(peer, { signal }) {
      const input = { KeyId, KeyAgreementAlgorithm: 'ECDH', PublicKey: plainSpki(peer as EcPublicData) } as const;
      return present((await kms.call('DeriveSharedSecret', input, { signal, region })).SharedSecret, 'secret');
    },
  };
  return { publicKey, schemes, operations };
}
