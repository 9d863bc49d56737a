import type { InputSource } from '../../pem/objects.ts';
import type { Jwk } from '../formats/jwk.ts';
import type { PrivateKey, PublicKey } from '../handles.ts';

/** WebCrypto's `CryptoKey`. */
export interface CryptoKeyLike {
  readonly type: string;
  readonly extractable: boolean;
  readonly algorithm: { readonly name: string };
  readonly usages: readonly string[];
}

/** WebCrypto's `CryptoKeyPair`. */
export interface CryptoKeyPairLike {
  readonly privateKey: CryptoKeyLike;
  readonly publicKey: CryptoKeyLike;
}

/** A JWK under another library's type, which has no index signature. */
export type JwkLike = Jwk | { readonly kty?: string };

/** A handle, an engine's URI, a key file's contents, a JWK, a `KeyObject`, a `CryptoKey` or a pair of those. */
export type PrivateKeySource = PrivateKey | InputSource | JwkLike | CryptoKeyLike | CryptoKeyPairLike;

/** A public key in any form that a private one may have, a certificate, or a private key's handle. */
export type PublicKeySource = PublicKey | PrivateKeySource;
