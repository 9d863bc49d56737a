import { createECDH, type ECDH, type KeyObject } from 'node:crypto';
import type { KeyImplementation } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { bigIntToBytes, bytesToBigInt, wipe } from '@cipherbay/core/bytes';
import {
  type AffinePoint,
  decodePoint,
  describeCurve,
  dssSign,
  dssVerify,
  encodePoint,
  mod,
  modInverse,
} from '@cipherbay/core/engine';
import type { Curve, EcPrivateData, EcPublicData } from '@cipherbay/core/keys';
import { adopt } from '../buffers.ts';
import { arithmetic } from './arithmetic.ts';
import { base64url, once, privateFromDer, publicFromDer, publicFromJwk } from './key-objects.ts';
import type { Scheduler } from './scheduler.ts';
import { signing, verifying } from './signatures.ts';

const NAMES: Record<Curve, { name: string; oid: string }> = {
  'p-256': { name: 'prime256v1', oid: '1.2.840.10045.3.1.7' },
  'p-384': { name: 'secp384r1', oid: '1.3.132.0.34' },
  'p-521': { name: 'secp521r1', oid: '1.3.132.0.35' },
  secp256k1: { name: 'secp256k1', oid: '1.3.132.0.10' },
};

/** Keys that were made here, so that agreeing with one does not compute its public half again. */
const made = new WeakMap<EcPrivateData, ECDH>();

const algorithm = (curve: Curve): Uint8Array => der.sequence(der.oid('1.2.840.10045.2.1'), der.oid(NAMES[curve].oid));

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

function multiplier(curve: Curve, scalar: Uint8Array | bigint): ECDH {
  const ecdh = createECDH(NAMES[curve].name);
  ecdh.setPrivateKey(typeof scalar === 'bigint' ? bigIntToBytes(scalar, describeCurve(curve).size) : scalar);
  return ecdh;
}

const baseMultiple = (curve: Curve, k: bigint): AffinePoint =>
  decodePoint(describeCurve(curve), multiplier(curve, k).getPublicKey());

function add(curve: Curve, one: AffinePoint, other: AffinePoint): AffinePoint | undefined {
  const { p, a } = describeCurve(curve);
  if (one.x === other.x && one.y !== other.y) return undefined;
  const [rise, run] = one.x === other.x ? [3n * one.x * one.x + a, 2n * one.y] : [other.y - one.y, other.x - one.x];
  const slope = rise * modInverse(run, p);
  const x = mod(slope * slope - one.x - other.x, p);
  return { x, y: mod(slope * (one.x - x) - one.y, p) };
}

/** The x of u1·G + u2·Q. ECDH gives no y to add with, so it is computed as u2·(Q + (u1/u2)·G). */
function combine({ curve, point }: EcPublicData, u1: bigint, u2: bigint): bigint | undefined {
  const { n } = describeCurve(curve);
  const q = decodePoint(describeCurve(curve), point);
  const sum = u1 === 0n ? q : add(curve, q, baseMultiple(curve, (u1 * modInverse(u2, n)) % n));
  return sum && bytesToBigInt(multiplier(curve, u2).computeSecret(encodePoint(describeCurve(curve), sum)));
}

function dataOf(curve: Curve, ecdh: ECDH): EcPrivateData {
  const shortest = ecdh.getPrivateKey();
  const scalar = new Uint8Array(describeCurve(curve).size);
  scalar.set(shortest, scalar.length - shortest.length);
  wipe(shortest);
  const data: EcPrivateData = { type: 'ec', curve, scalar, point: adopt(ecdh.getPublicKey()) };
  made.set(data, ecdh);
  return data;
}

/** Node signs and verifies only whole messages, so for digests its ECDH does the scalar multiplications. */
export function ecKeys(curve: Curve, schedule: Scheduler): KeyImplementation {
  const { n } = describeCurve(curve);
  return {
    importPublic(data) {
      const key = data as EcPublicData;
      return {
        ...verifying(
          schedule,
          once(() => publicObject(key)),
        ),
        verifyDigest: (_params, digest, signature) => dssVerify(n, digest, signature, (u1, u2) => combine(key, u1, u2)),
      };
    },
    importPrivate(data) {
      const key = data as EcPrivateData;
      const ecdh = once(() => made.get(key) ?? multiplier(curve, key.scalar));
      return {
        ...signing(
          schedule,
          once(() => privateFromDer(algorithm(curve), der.sequence(der.integer(1), der.octets(key.scalar)))),
        ),
        signDigest: (_params, digest) =>
          dssSign(arithmetic, n, bytesToBigInt(key.scalar), digest, (k) => baseMultiple(curve, k).x),
        derive: (peer) => adopt(ecdh().computeSecret((peer as EcPublicData).point)),
      };
    },
    complete: (input) => dataOf(curve, multiplier(curve, (input as EcPrivateData).scalar)),
    generate() {
      const ecdh = createECDH(NAMES[curve].name);
      ecdh.generateKeys();
      return dataOf(curve, ecdh);
    },
  };
}
