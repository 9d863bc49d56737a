import type { CurveInfo, KeyImplementation } from '@cipherbay/core';
import { bytesToBigInt } from '@cipherbay/core/bytes';
import {
  describeCurve,
  dssSignWithNonce,
  dssVerify,
  randomFrom,
  signatureFromRaw,
  sm2Sign,
  sm2Verify,
} from '@cipherbay/core/engine';
import type { Curve, EcPrivateData, EcPublicData } from '@cipherbay/core/keys';
import { type ECDSA, ecdsa, weierstrass } from '@noble/curves/abstract/weierstrass.js';
import { sha512 } from '@noble/hashes/sha2.js';

/** Those for which noble has its own arithmetic. */
const TUNED: Partial<Record<Curve, () => Promise<ECDSA>>> = {
  'p-256': async () => (await import('@noble/curves/nist.js')).p256,
  'p-384': async () => (await import('@noble/curves/nist.js')).p384,
  'p-521': async () => (await import('@noble/curves/nist.js')).p521,
  secp256k1: async () => (await import('@noble/curves/secp256k1.js')).secp256k1,
};

/** The digest serves only to make nonces. */
function general({ p, a, b, gx, gy, n, cofactor }: CurveInfo): ECDSA {
  return ecdsa(weierstrass({ p, a: (a + p) % p, b, Gx: gx, Gy: gy, n, h: cofactor }), sha512);
}

/** Nonces are those of RFC 6979 with fresh randomness mixed in. X.509 and TLS know no rule that s be low. */
const SIGNING = { prehash: false, lowS: false, extraEntropy: true };

const source = { random: randomFrom(crypto) };

/** ECDSA, ECDH and SM2. */
export async function ecKeys(curve: Curve): Promise<KeyImplementation> {
  const info = describeCurve(curve);
  const noble = (await TUNED[curve]?.()) ?? general(info);
  const { n } = info;
  const commit = (k: bigint): bigint => noble.Point.BASE.multiply(k).x;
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
      return {
        verifyDigest: ({ scheme }, digest, signature) =>
          (scheme === 'sm2' ? sm2Verify : dssVerify)(n, digest, signature, combine),
      };
    },
    importPrivate(data) {
      const { scalar } = data as EcPrivateData;
      return {
        signDigest: ({ scheme }, digest) =>
          scheme === 'sm2'
            ? sm2Sign(source, n, bytesToBigInt(scalar), digest, commit)
            : signatureFromRaw(noble.sign(digest.subarray(0, scalar.length), scalar, SIGNING)),
        signWithNonce: (digest, nonce) => dssSignWithNonce(source, n, bytesToBigInt(scalar), digest, commit, nonce),
        derive: (peer) => noble.getSharedSecret(scalar, (peer as EcPublicData).point).slice(1),
      };
    },
    complete: (input) => fromScalar((input as EcPrivateData).scalar),
    generate: () => fromScalar(noble.utils.randomSecretKey()),
  };
}
