export { decodeDigestAlgorithm, encodeDigestAlgorithm } from './digest-identifier.ts';
export {
  decodeEncryptionAlgorithm,
  decodeSignatureAlgorithm,
  encodeEncryptionAlgorithm,
  encodeSignatureAlgorithm,
  type SignatureAlgorithmOptions,
} from './scheme-identifiers.ts';
export { decodeSpki, encodeSpki, type SpkiOptions } from './spki.ts';
