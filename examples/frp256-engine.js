// A third-party engine that brings a curve unknown to cipherbay: FRP256v1, which France's ANSSI published in 2011.
// Key files, certificates and CMS need nothing more than its description.
//
//   cipherbay engine -t -conformance ./examples/frp256-engine.js
//   cipherbay genpkey -engine ./examples/frp256-engine.js -algorithm EC -pkeyopt group:FRP256v1 -out key.pem
//   cipherbay req -engine ./examples/frp256-engine.js -x509 -key key.pem -subj /CN=Root -out root.pem
//   cipherbay verify -engine ./examples/frp256-engine.js -CAfile root.pem -check_ss_sig root.pem

import { bytesToBigInt } from '@cipherbay/core/bytes';
import { dssSign, dssVerify, primeCurve, randomFrom } from '@cipherbay/core/engine';
import { ecdh, weierstrass } from '@noble/curves/abstract/weierstrass.js';

const curve = primeCurve({
  displayName: 'FRP256v1',
  oid: '1.2.250.1.223.101.256.1',
  p: 0xf1fd178c0b3ad58f10126de8ce42435b3961adbcabc8ca6de8fcf353d86e9c03n,
  a: 0xf1fd178c0b3ad58f10126de8ce42435b3961adbcabc8ca6de8fcf353d86e9c00n,
  b: 0xee353fca5428a9300d4aba754a44c00fdfec0c9ae4b1a1803075ed967b7bb73fn,
  gx: 0xb6b3d4c356c139eb31183d4749d423958c27d2dcaf98b70164c97a2dd98f5cffn,
  gy: 0x6142e0f7c8b204911f9271f0f3ecef8c2701c307e8e4c9e183115a1554062cfbn,
  n: 0xf1fd178c0b3ad58f10126de8ce42435b53dc67e140d2bf941ffdd459c6d655e1n,
  // From the ranges that RFC 8446 leaves for private use.
  tls: { group: 0xfe00, signature: { code: 0xfe00, name: 'ecdsa_frp256v1_sha256' } },
});

const { name, p, a, b, gx, gy, n } = curve;
const Point = weierstrass({ p, a, b, Gx: gx, Gy: gy, n, h: 1n });
const { getPublicKey, getSharedSecret, utils } = ecdh(Point);
const source = { random: randomFrom(crypto) };

const fromScalar = (scalar) => ({ type: 'ec', curve: name, scalar, point: getPublicKey(scalar, false) });

// Core has checked every point, scalar and signature's encoding, and it hashes the messages.
const keys = {
  generate: () => fromScalar(utils.randomSecretKey()),
  complete: ({ scalar }) => fromScalar(scalar),
  importPrivate: ({ scalar }) => ({
    signDigest: (_params, digest) => dssSign(source, n, bytesToBigInt(scalar), digest, (k) => Point.BASE.multiply(k).x),
    derive: (peer) => getSharedSecret(scalar, peer.point).slice(1),
  }),
  importPublic: ({ point }) => ({
    verifyDigest: (_params, digest, signature) =>
      dssVerify(n, digest, signature, (u1, u2) => {
        const sum = Point.BASE.mulAddUnsafe(u1, Point.fromBytes(point), u2);
        return sum.is0() ? undefined : sum.x;
      }),
  }),
};

/** @type {import('@cipherbay/core').Engine} */
const engine = {
  id: 'frp256',
  name: 'The curve FRP256v1',
  algorithms: [curve],
  keys: { [name]: keys },
  // From OpenSSL, which was given the curve as explicit parameters.
  answers: {
    keys: {
      [name]: {
        secret: 'a1036d7b94dd1f149e5fcde0fe31cd3eff76093b32dced199110f30270fdf60a',
        publicKey:
          '040e41dfdd5136ba066553673a6cc02cf97af8eb3cf2af9a7d62a8fd23065c7d34024f2f0c9136e7b8c6f4d40580fd6ff664fbad9548f726fd5e4fbdf816781778',
        message: '616263',
        signature:
          '3046022100eaeaf71ac009caa0a0772cbd3a2b1297bc7af32e52b6fc9d2d53d04b3dbe3547022100da516cb66a6d1072b9ad8b6b50d8286207559e544e1f1fc580bcd0dbe2de52a0',
        peer: '04c3b7e7fd198f4f208f0491e026eeae5a93d03aee8b751cb9eba239939aacf4b8d4ac86be4d594c47540e014a069ff82779b283e2259dce522476702c771be0f3',
        sharedSecret: 'dcb6f8dfd3e16fee56b981563705bdb0e2b18f1b2c1956bb3109feadf7415ee5',
      },
    },
  },
};

export default engine;
