// A third-party engine that brings a whole key type: the Schnorr signatures of BIP 340.
// No OID has been assigned to them, so this one is from the arc that RFC 5612 keeps for examples.
//
//   cipherbay engine -t -conformance ./examples/schnorr-engine.js
//   cipherbay req -engine ./examples/schnorr-engine.js -x509 -newkey BIP340 -subj /CN=Root -keyout key.pem -out root.pem

import { schnorr } from '@noble/curves/secp256k1.js';

const fromSecret = (privateKey) => ({ type: 'bip340', privateKey, publicKey: schnorr.getPublicKey(privateKey) });

/** @type {import('@cipherbay/core').Engine} */
const engine = {
  id: 'schnorr',
  name: 'Schnorr signatures on secp256k1',
  algorithms: [
    {
      kind: 'key',
      class: 'other-keys',
      form: 'octets',
      name: 'bip340',
      displayName: 'BIP340',
      aliases: [],
      oid: '1.3.6.1.4.1.32473.340',
      purpose: 'signatures',
      schemes: ['schnorr'],
      bits: 256,
      strength: 128,
      sizes: { publicKey: 32, privateKey: 32, output: 64 },
      jwk: { kty: 'AKP', name: 'BIP340' },
      // From the range that RFC 8446 leaves for private use.
      tls: { signature: { code: 0xfe01, name: 'schnorr_bip340' } },
    },
  ],
  keys: {
    bip340: {
      generate: () => fromSecret(schnorr.utils.randomSecretKey()),
      complete: ({ privateKey }) => fromSecret(privateKey),
      importPrivate: ({ privateKey }) => ({ sign: (_params, message) => schnorr.sign(message, privateKey) }),
      importPublic: ({ publicKey }) => ({
        verify: (_params, message, signature) => schnorr.verify(signature, message, publicKey),
      }),
    },
  },
  answers: {
    keys: {
      // Test vector 1 of BIP 340.
      bip340: {
        secret: 'b7e151628aed2a6abf7158809cf4f3c762e7160f38b4da56a784d9045190cfef',
        publicKey: 'dff1d77f2a671c5f36183726db2341be58feae1da2deced843240f7b502ba659',
        message: '243f6a8885a308d313198a2e03707344a4093822299f31d0082efa98ec4e6c89',
        signature:
          '6896bd60eeae296db48a229ff71dfe071bde413e6d43f917dc8dcf8c78de33418906d11ac976abccb20b091292bff4ea897efcb639ea871cfa95f6de339e4b0a',
      },
    },
  },
};

export default engine;
