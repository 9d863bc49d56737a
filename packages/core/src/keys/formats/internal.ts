// What cipherbay's own packages need of the formats. Not public API: it may change in any release.
export {
  type CipherParameters,
  decodeCipherAlgorithm,
  encodeCipherAlgorithm,
  newCipherParameters,
} from '../../pbe/cipher-identifier.ts';
export {
  CostBudget,
  count,
  decodeDerivation,
  type Derivation,
  deriveKey,
  digestOfHmac,
  encodeDerivation,
  hmacAlgorithm,
  hmacOid,
} from '../../pbe/derivation.ts';
export { pbeDecrypt, pbeEncrypt, wrongPassword } from '../../pbe/encrypt.ts';
export { lendPassword, pkcs12Passwords, withPassword } from '../../pbe/password.ts';
export { decodePbe, DEFAULT_ITERATIONS, type Pbe } from '../../pbe/schemes.ts';
export { encodeUtf16 } from '../../asn1/strings.ts';
export { encodePkcs8, encryptedPrivateKeyInfo, privateKeyInfo } from './pkcs8.ts';
export { withEcEncoding } from './write.ts';
export { decodePrivateJwk, encodePrivateJwk, encodePublicJwk } from './jwk.ts';
export { SHOWN_AS_TEXT } from '../../asn1/describe.ts';
export { storedBytes } from '../../asn1/walk.ts';
export { decodePrivateKeyNow, importDecodedKey } from './read.ts';
export { kindOf } from '../description.ts';
export { keyStoreFor } from '../key-store.ts';
