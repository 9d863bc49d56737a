export { decodeDigestAlgorithm, encodeDigestAlgorithm } from '../../asn1/digest-identifier.ts';
export {
  decodeEncryptionAlgorithm,
  decodeSignatureAlgorithm,
  encodeEncryptionAlgorithm,
  encodeSignatureAlgorithm,
  type SignatureAlgorithmOptions,
} from './scheme-identifiers.ts';
export type { RegistryOption } from '../description.ts';
export { decodeSpki, encodeSpki, type SpkiOptions } from './spki.ts';
export type { CostLimits } from '../../pbe/derivation.ts';
export type { PbeOptions } from '../../pbe/schemes.ts';
export { type PublicJwk, publicKeyToCryptoKey, publicKeyToJwk, publicKeyToPem } from './convert.ts';
export { keyText, keyParametersText } from './describe.ts';
export { decodePrivateJwk, encodePrivateJwk, encodePublicJwk, type Jwk } from './jwk.ts';
export { encodePkcs8 } from './pkcs8.ts';
export { type KeyParameters, readKeyParameters, type ReadParametersOptions, writeKeyParameters } from './parameters.ts';
export { type ReadKeyOptions, readPrivateKey, readPublicKey } from './read.ts';
export { writePrivateKey, type WritePrivateKeyOptions, writePublicKey, type WritePublicKeyOptions } from './write.ts';
export { type KeyJson, keyJson } from './summary.ts';
