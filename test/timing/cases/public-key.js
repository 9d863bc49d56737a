import { generateKeyPairSync } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { bytesToBigInt } from '@cipherbay/core/bytes';
import { generateKey, importPrivateKey, namedDhGroup } from '@cipherbay/core/keys';
import { decodeSpki } from '@cipherbay/core/keys/formats';
import { wasmEngine } from '@cipherbay/engine-wasm';

const engine = wasmEngine();
const registry = createRegistry([engine]);
const message = new Uint8Array(32);

/** The secret is a private key. Importing it is not timed, and neither is its first use, which finishes the import. */
const withKey = (name, secretLength, inputOf, run) => ({
  name,
  secretLength,
  async prepare(secret) {
    const key = await importPrivateKey(registry, inputOf(secret));
    await run(key);
    return key;
  },
  run,
});

async function agreement(name, spec, secretLength, inputOf) {
  const { publicKey } = await generateKey(registry, spec);
  return withKey(`${name} derive`, secretLength, inputOf, (key) => key.derive(publicKey));
}

/** Multiplication of the generator, which also turns the nonce of a signature into a point. */
const publicHalf = (name, secretLength, inputOf) => ({
  name: `${name} public key`,
  secretLength,
  prepare: inputOf,
  run: (input) => engine.keys[name].complete(input),
});

/** The fixed scalar is 1, whose windows are all but one zero. */
async function curveCases(curve, size) {
  const inputOf = (secret) => ({ type: 'ec', curve, scalar: Uint8Array.of(0, ...secret.with(-1, secret.at(-1) | 1)) });
  return [
    publicHalf(curve, size - 1, inputOf),
    await agreement(curve, { type: 'ec', curve }, size - 1, inputOf),
    withKey(`${curve} sign`, size - 1, inputOf, (key) => key.sign({ scheme: 'ecdsa', digest: 'sha256' }, message)),
  ];
}

const octets = (type) => (privateKey) => ({ type, privateKey });

/** A private value's length is public, so its top bit is set. */
const inGroup = (spec) => (secret) => ({ ...spec, x: bytesToBigInt(secret.with(0, secret[0] | 0x80)) });
const dh = { type: 'dh', parameters: namedDhGroup('ffdhe2048') };
const { publicKey: dsaKey } = generateKeyPairSync('dsa', { modulusLength: 1024, divisorLength: 160 });
const dsa = { type: 'dsa', parameters: decodeSpki(dsaKey.export({ type: 'spki', format: 'der' })).parameters };

/** The secret is what a ciphertext hides. The fixed one has valid padding, and the random ones almost never do. */
async function rsaDecryption(params) {
  const key = await generateKey(registry, { type: 'rsa', bits: 1024 });
  const raw = { scheme: 'rsa-raw' };
  const padded = await key.decrypt(raw, await key.publicKey.encrypt(params, message));
  return {
    name: `${params.scheme} decrypt`,
    secretLength: padded.length - 1,
    fixed: padded.subarray(1),
    prepare: (secret) => key.publicKey.encrypt(raw, Uint8Array.of(0, ...secret)),
    run: (ciphertext) => key.decrypt(params, ciphertext),
  };
}

/** The fixed ciphertext is valid, and the random ones are rejected implicitly. */
async function decapsulation(type) {
  const key = await generateKey(registry, { type });
  const { ciphertext } = await key.publicKey.encapsulate();
  return {
    name: `${type} decapsulate`,
    secretLength: ciphertext.length,
    fixed: ciphertext,
    run: (input) => key.decapsulate(input),
  };
}

/**
 * How many attempts a signature takes is random whatever the key. The matrix is public and takes a time of its own to
 * sample, so every key here has the same one, and the secret is s1 and s2. The fixed ones are all at their bound.
 */
async function latticeSigning() {
  const [type, start, length] = ['ml-dsa-65', 128, 11 * 128];
  const data = (await generateKey(registry, { type })).export();
  return {
    name: `${type} sign`,
    secretLength: length,
    prepare(secret) {
      const expanded = data.expanded.slice();
      expanded.set(
        secret.map((byte) => byte & 0x77),
        start,
      );
      return engine.keys[type].importPrivate({ ...data, expanded });
    },
    run: (operations) => operations.sign({ scheme: 'ml-dsa' }, message, {}),
  };
}

export default [
  await rsaDecryption({ scheme: 'rsa-pkcs1-encryption', plaintextLength: message.length }),
  await agreement('ffdhe2048', dh, 16, inGroup(dh)),
  withKey('dsa sign', 19, inGroup(dsa), (key) => key.sign({ scheme: 'dsa', digest: 'sha256' }, message)),
  ...(await curveCases('p-256', 32)),
  ...(await curveCases('p-384', 48)),
  ...(await curveCases('p-521', 66)),
  ...(await curveCases('secp256k1', 32)),
  ...(await curveCases('brainpoolp256r1', 32)),
  publicHalf('x25519', 32, octets('x25519')),
  await agreement('x25519', { type: 'x25519' }, 32, octets('x25519')),
  withKey('ed25519 sign', 32, octets('ed25519'), (key) => key.sign({ scheme: 'eddsa' }, message)),
  await decapsulation('ml-kem-768'),
  await latticeSigning(),
];
