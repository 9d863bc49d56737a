// What an engine can build on. docs/engines.md describes it.
export * from './engine-kit-base.ts';
export { type CurveFacts, primeCurve } from './algorithms/curves/prime-curve.ts';
export { checkSubgroup, dhKeys, dsaKeys } from './keys/finite-field/implementation.ts';
export { heldKey } from './keys/held-key.ts';
export { decodeSignature, encodeSignature, signatureFromRaw, signatureToRaw } from './keys/math/dss-encoding.ts';
export { dssSign, dssSignWithNonce, dssVerify, truncateDigest } from './keys/math/dss.ts';
export { mod, modInverse, modPow } from './keys/math/modular.ts';
export { addPoints, type AffinePoint, decodePoint, encodePoint } from './keys/math/points.ts';
export { sm2Sign, sm2Verify } from './keys/math/sm2.ts';
export { smallOrderPeer } from './keys/operations/agreement.ts';
export { rsaFromFactors } from './keys/rsa/components.ts';
export { rsaKeys } from './keys/rsa/implementation.ts';
export { badDecrypt } from './keys/rsa/oaep.ts';
export { digestInfo } from './keys/rsa/signature-padding.ts';
