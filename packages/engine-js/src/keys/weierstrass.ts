import type { KeyImplementation } from '@cipherbay/core';
import { describeCurve, dssVerify, signatureFromRaw } from '@cipherbay/core/engine';
import type { Curve, EcPrivateData, EcPublicData } from '@cipherbay/core/keys';
import type { ECDSA } from '@noble/curves/abstract/weierstrass.js';

const LOADERS: Record<Curve, () => Promise<ECDSA>> = {
  'p-256': async () => (await import('@noble/curves/nist.js')).p256,
  'p-384': async () => (await import('@noble/curves/nist.js')).p384,
  'p-521': async () => (await import('@noble/curves/nist.js')).p521,
  secp256k1: async () => (await import('@noble/curves/secp256k1.js')).secp256k1,
};

/** Nonces are those of RFC 6979 with fresh randomness mixed in. X.509 and TLS know no rule that s be low. */
const SIGNING = { prehash: false, lowS: false, extraEntropy: true };

export async function ecKeys(curve: Curve): Promise<KeyImplementation> {
  const noble = await LOADERS[curve]();
  const { n, size } = describeCurve(curve);
  const fromScalar = (scalar: Uint8Array): EcPrivateData => ({
    type: 'ec',
    curve,
    scalar,
    point: noble.getPublicKey(scalar, false),
  });
  return {
    importPublic(data) {
      const point = noble.Point.fromBytes((data as EcPublicData).point);
      const combine = (u1: bigint, u2: bigint): bigint | undefined => {
        const sum = noble.Point.BASE.mulAddUnsafe(u1, point, u2);
        return sum.is0() ? undefined : sum.x;
      };
      return { verifyDigest: (_params, digest, signature) => dssVerify(n, digest, signature, combine) };
    },
    importPrivate(data) {
      const { scalar } = data as EcPrivateData;
      return {
        signDigest: (_params, digest) => signatureFromRaw(noble.sign(digest.subarray(0, size), scalar, SIGNING)),
        derive: (peer) => noble.getSharedSecret(scalar, (peer as EcPublicData).point).slice(1),
      };
    },
    complete: (input) => fromScalar((input as EcPrivateData).scalar),
    generate: () => fromScalar(noble.utils.randomSecretKey()),
  };
}
