import { createECDH, type ECDH, type KeyObject } from 'node:crypto';
import type { KeyImplementation } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { bigIntToBytes, bytesToBigInt, wipe } from '@cipherbay/core/bytes';
import {
  addPoints,
  type AffinePoint,
  decodePoint,
  describeCurve,
  dssSign,
  dssSignWithNonce,
  dssVerify,
  encodePoint,
  modInverse,
  sm2Sign,
  sm2Verify,
} from '@cipherbay/core/engine';
import type { Curve, EcPrivateData, EcPublicData } from '@cipherbay/core/keys';
import { adopt } from '../buffers.ts';
import { arithmetic } from './arithmetic.ts';
import { opensslName } from './curve-name.ts';
import { base64url, once, privateFromDer, publicFromDer, publicFromJwk } from './key-objects.ts';
import type { Scheduler } from './scheduler.ts';
import { signing, verifying } from './signatures.ts';

/** Keys that were made here, so that agreeing with one does not compute its public half again. */
const made = new WeakMap<EcPrivateData, ECDH>();

const algorithm = (curve: Curve): Uint8Array =>
  der.sequence(der.oid('1.2.840.10045.2.1'), der.oid(describeCurve(curve).oid));

function publicObject({ curve, point }: EcPublicData): KeyObject {
  // Importing a JWK costs a scalar multiplication, which only on P-256 is quicker than decoding DER.
  if (curve !== 'p-256') return publicFromDer(algorithm(curve), point);
  return publicFromJwk({
    kty: 'EC',
    crv: 'P-256',
    x: base64url(point.subarray(1, 33)),
    y: base64url(point.subarray(33)),
  });
}

const scalarSize = (curve: Curve): number => (describeCurve(curve).bits + 7) >> 3;

function multiplier(curve: Curve, scalar: Uint8Array | bigint): ECDH {
  const ecdh = createECDH(opensslName(describeCurve(curve)));
  ecdh.setPrivateKey(typeof scalar === 'bigint' ? bigIntToBytes(scalar, scalarSize(curve)) : scalar);
  return ecdh;
}

const baseMultiple = (curve: Curve, k: bigint): AffinePoint =>
  decodePoint(describeCurve(curve), multiplier(curve, k).getPublicKey());

/** The x of u1·G + u2·Q. ECDH gives no y to add with, so it is computed as u2·(Q + (u1/u2)·G). */
function combine({ curve, point }: EcPublicData, u1: bigint, u2: bigint): bigint | undefined {
  const { n } = describeCurve(curve);
  const q = decodePoint(describeCurve(curve), point);
  const sum = u1 === 0n ? q : addPoints(describeCurve(curve), q, baseMultiple(curve, (u1 * modInverse(u2, n)) % n));
  return sum && bytesToBigInt(multiplier(curve, u2).computeSecret(encodePoint(describeCurve(curve), sum)));
}

function dataOf(curve: Curve, ecdh: ECDH): EcPrivateData {
  const shortest = ecdh.getPrivateKey();
  const scalar = new Uint8Array(scalarSize(curve));
  scalar.set(shortest, scalar.length - shortest.length);
  wipe(shortest);
  const data: EcPrivateData = { type: 'ec', curve, scalar, point: adopt(ecdh.getPublicKey()) };
  made.set(data, ecdh);
  return data;
}

/** Later versions of Node list the SM2 curve and make its keys, but refuse ECDH on it. */
function canCombine(curve: Curve): boolean {
  try {
    const ecdh = multiplier(curve, 2n);
    return ecdh.computeSecret(ecdh.getPublicKey()).length > 0;
  } catch {
    return false;
  }
}

/** Node signs and verifies only whole messages, so for digests its ECDH does the scalar multiplications. */
export function ecKeys(curve: Curve, schedule: Scheduler): KeyImplementation {
  const { n, schemes } = describeCurve(curve);
  // Node cannot be told an SM2 signer's identity, so it is never given the message.
  const isSm2 = schemes.includes('sm2');
  const [signDigest, verifyDigest] = isSm2 ? [sm2Sign, sm2Verify] : [dssSign, dssVerify];
  const verifies = !isSm2 || canCombine(curve);
  const commit = (k: bigint): bigint => baseMultiple(curve, k).x;
  return {
    importPublic(data) {
      const key = data as EcPublicData;
      if (!verifies) return {};
      const object = once(() => publicObject(key));
      return {
        ...(!isSm2 && verifying(schedule, object)),
        verifyDigest: (_params, digest, signature) =>
          verifyDigest(n, digest, signature, (u1, u2) => combine(key, u1, u2)),
      };
    },
    importPrivate(data) {
      const key = data as EcPrivateData;
      const ecdh = once(() => made.get(key) ?? multiplier(curve, key.scalar));
      const object = once(() => privateFromDer(algorithm(curve), der.sequence(der.integer(1), der.octets(key.scalar))));
      return {
        ...(!isSm2 && signing(schedule, object)),
        signDigest: (_params, digest) => signDigest(arithmetic, n, bytesToBigInt(key.scalar), digest, commit),
        signWithNonce: (digest, nonce) =>
          dssSignWithNonce(arithmetic, n, bytesToBigInt(key.scalar), digest, commit, nonce),
        derive: (peer) => adopt(ecdh().computeSecret((peer as EcPublicData).point)),
      };
    },
    complete: (input) => dataOf(curve, multiplier(curve, (input as EcPrivateData).scalar)),
    generate() {
      const ecdh = createECDH(opensslName(describeCurve(curve)));
      ecdh.generateKeys();
      return dataOf(curve, ecdh);
    },
  };
}
