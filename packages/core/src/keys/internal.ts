// Public-key mathematics shared between cipherbay's own packages. Not public API: it may change in any release.
export { checkSubgroup, dhKeys, dsaKeys, roundedBits } from './finite-field/implementation.ts';
export { heldKey, keyStoreFor } from './held-key.ts';
export { fixedSizes, publicHalf, schemesOf } from './key-types.ts';
export { type AffinePoint, curves, decodePoint, encodePoint } from './math/curves.ts';
export {
  decodeSignature,
  dssSign,
  dssVerify,
  encodeSignature,
  signatureFromRaw,
  signatureToRaw,
  truncateDigest,
} from './math/dss.ts';
export { edwardsCurves } from './math/edwards.ts';
export { byteLength, mod, modInverse, modPow, windowedPow } from './math/modular.ts';
export { smallOrderPeer } from './operations/agreement.ts';
export { rsaFromExponents, rsaFromFactors } from './rsa/components.ts';
export { rsaKeys } from './rsa/implementation.ts';
export { badDecrypt } from './rsa/oaep.ts';
export { digestInfo } from './rsa/signature-padding.ts';
