import * as node from 'node:crypto';
import { generateKey, importPrivateKey, importPublicKey, namedDhGroup } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { ed25519, x25519 } from '@noble/curves/ed25519.js';
import { brainpoolP256r1 } from '@noble/curves/misc.js';
import { p256, p384 } from '@noble/curves/nist.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { ml_dsa65 } from '@noble/post-quantum/ml-dsa.js';
import { ml_kem768 } from '@noble/post-quantum/ml-kem.js';
import sodium from 'libsodium-wrappers-sumo';
import forge from 'node-forge';
import { onEachEngine, registry } from '../engines.js';
import { random, SHORT, toForge } from '../messages.js';

await sodium.ready;

const message = random(SHORT);
const over = (peer, atLeast) => [
  { of: 'wasm', over: peer, atLeast },
  { of: 'default', over: 'node:crypto', atLeast: 1 },
  { of: 'native', over: 'node:crypto' },
];

/** A contender for each engine that can do `task(choice)`, and one that leaves the choice to a busy registry. */
async function engines(task) {
  for (let i = 0; i < 200; i++) await task();
  const named = await onEachEngine(async (choice) => {
    await task(choice);
    return () => task(choice);
  });
  return { default: () => task(), ...named };
}

/** A new key, as our handle and as node:crypto's objects. */
async function keyPair(spec) {
  const key = await generateKey(registry, spec);
  const privateKey = node.createPrivateKey(Buffer.from(await writePrivateKey(registry, key)));
  return { key, data: key.export(), privateKey, publicKey: node.createPublicKey(privateKey) };
}

const ecdsaPeers =
  (noble) =>
  ({ data }, signature) => ({
    sign: { noble: () => noble.sign(message, data.scalar, { format: 'der', lowS: false }) },
    verify: { noble: () => noble.verify(signature, message, data.point, { format: 'der', lowS: false }) },
  });

function rsaPeers({ privateKey }, signature) {
  const key = forge.pki.privateKeyFromPem(privateKey.export({ type: 'pkcs1', format: 'pem' }));
  const publicKey = forge.pki.setRsaPublicKey(key.n, key.e);
  const hash = () => forge.md.sha256.create().update(toForge(message));
  return {
    sign: { 'node-forge': () => key.sign(hash()) },
    verify: { 'node-forge': () => publicKey.verify(hash().digest().getBytes(), toForge(signature)) },
  };
}

function ed25519Peers({ data }, signature) {
  const { privateKey } = sodium.crypto_sign_seed_keypair(data.privateKey);
  return {
    sign: {
      noble: () => ed25519.sign(message, data.privateKey),
      libsodium: () => sodium.crypto_sign_detached(message, privateKey),
    },
    verify: {
      noble: () => ed25519.verify(signature, message, data.publicKey),
      libsodium: () => sodium.crypto_sign_verify_detached(signature, message, data.publicKey),
    },
  };
}

const SIGNATURES = [
  {
    title: 'RSA-2048',
    spec: { type: 'rsa' },
    params: { scheme: 'rsa-pkcs1', digest: 'sha256' },
    peers: rsaPeers,
    sign: 20,
  },
  {
    title: 'P-256',
    spec: { type: 'ec', curve: 'p-256' },
    params: { scheme: 'ecdsa', digest: 'sha256' },
    peers: ecdsaPeers(p256),
    sign: 5,
    verify: 12,
  },
  {
    title: 'P-384',
    spec: { type: 'ec', curve: 'p-384' },
    params: { scheme: 'ecdsa', digest: 'sha384' },
    peers: ecdsaPeers(p384),
  },
  ...Object.entries({ secp256k1, brainpoolP256r1 }).map(([title, noble]) => ({
    title,
    spec: { type: 'ec', curve: title.toLowerCase() },
    params: { scheme: 'ecdsa', digest: 'sha256' },
    peers: ecdsaPeers(noble),
    sign: 5,
    verify: 5,
  })),
  { title: 'Ed25519', spec: { type: 'ed25519' }, params: { scheme: 'eddsa' }, peers: ed25519Peers, sign: 1, verify: 1 },
];

const signRow = ({ title, spec, params, peers, sign }) => ({
  name: `${title} sign`,
  targets: over('best peer', sign),
  async contenders() {
    const pair = await keyPair(spec);
    return {
      ...(await engines((choice) => pair.key.sign(params, message, choice))),
      'node:crypto': () => node.sign(params.digest, message, pair.privateKey),
      ...peers(pair).sign,
    };
  },
});

const verifyRow = ({ title, spec, params, peers, verify }) => ({
  name: `${title} verify`,
  agree: true,
  targets: over('best peer', verify),
  async contenders() {
    const pair = await keyPair(spec);
    const signature = await pair.key.sign(params, message);
    return {
      ...(await engines((choice) => pair.key.publicKey.verify(params, message, signature, choice))),
      'node:crypto': () => node.verify(params.digest, message, pair.publicKey, signature),
      ...peers(pair, signature).verify,
    };
  },
});

/** As with a certificate, whose key is imported to check one signature. */
const newKeyRow = ({ title, spec, params }) => ({
  name: `${title} import and verify`,
  agree: true,
  targets: over('js'),
  async contenders() {
    const { key, publicKey } = await keyPair(spec);
    const [signature, jwk] = [await key.sign(params, message), publicKey.export({ format: 'jwk' })];
    return {
      ...(await engines((choice) =>
        importPublicKey(registry, key.publicKey.data).verify(params, message, signature, choice),
      )),
      'node:crypto': () => node.verify(params.digest, message, { key: jwk, format: 'jwk' }, signature),
    };
  },
});

const AGREEMENTS = [
  {
    title: 'X25519',
    spec: { type: 'x25519' },
    atLeast: 1.3,
    peers: ({ privateKey }, { publicKey }) => ({
      noble: () => x25519.getSharedSecret(privateKey, publicKey),
      libsodium: () => sodium.crypto_scalarmult(privateKey, publicKey),
    }),
  },
  {
    title: 'P-256',
    spec: { type: 'ec', curve: 'p-256' },
    peers: ({ scalar }, { point }) => ({ noble: () => p256.getSharedSecret(scalar, point).subarray(1) }),
  },
  { title: 'ffdhe2048', spec: { type: 'dh', parameters: namedDhGroup('ffdhe2048') } },
];

const deriveRow = ({ title, spec, atLeast, peers }) => ({
  name: `${title} derive`,
  targets: over(peers ? 'best peer' : 'js', atLeast),
  async contenders() {
    const [ours, theirs] = [await keyPair(spec), await keyPair(spec)];
    return {
      ...(await engines((choice) => ours.key.derive(theirs.key.publicKey, choice))),
      'node:crypto': () => node.diffieHellman({ privateKey: ours.privateKey, publicKey: theirs.publicKey }),
      ...peers?.(ours.data, theirs.data),
    };
  },
});

const x25519GenerateRow = {
  name: 'X25519 generate',
  targets: over('best peer', 1),
  contenders: async () => ({
    ...(await engines((choice) => generateKey(registry, { type: 'x25519' }, choice))),
    'node:crypto': () => node.generateKeyPairSync('x25519'),
    noble: () => x25519.keygen(),
    libsodium: () => sodium.crypto_box_keypair(),
  }),
};

/** noble samples a key's matrix in every call, so ours import their key in every call too. */
function mlKemRows() {
  const type = 'ml-kem-768';
  const row = (name, ours, noble) => ({
    name: `ML-KEM-768 ${name}`,
    targets: [{ of: 'wasm', over: 'noble', atLeast: 3 }],
    async contenders() {
      const { secretKey: expanded, publicKey } = ml_kem768.keygen();
      const given = { expanded, publicKey, ciphertext: ml_kem768.encapsulate(publicKey).cipherText };
      return { ...(await engines((choice) => ours(given, choice))), noble: () => noble(given) };
    },
  });
  return [
    row(
      'generate',
      (_, choice) => generateKey(registry, { type }, choice),
      () => ml_kem768.keygen(),
    ),
    row(
      'import and encapsulate',
      ({ publicKey }, choice) => importPublicKey(registry, { type, publicKey }).encapsulate(choice),
      ({ publicKey }) => ml_kem768.encapsulate(publicKey),
    ),
    row(
      'import and decapsulate',
      async ({ ciphertext, ...key }, choice) =>
        (await importPrivateKey(registry, { type, ...key })).decapsulate(ciphertext, choice),
      ({ ciphertext, expanded }) => ml_kem768.decapsulate(ciphertext, expanded),
    ),
  ];
}

/** How many attempts a signature takes is a matter of chance, which many calls even out. */
function mlDsaRows() {
  const [type, params] = ['ml-dsa-65', { scheme: 'ml-dsa' }];
  const row = (name, ours, noble) => ({
    name: `ML-DSA-65 ${name}`,
    rounds: 41,
    targets: [{ of: 'wasm', over: 'noble', atLeast: 3 }],
    async contenders() {
      const key = await generateKey(registry, { type });
      const given = { key, ...key.export(), signature: await key.sign(params, message) };
      return { ...(await engines((choice) => ours(given, choice))), noble: () => noble(given) };
    },
  });
  return [
    row(
      'sign',
      ({ key }, choice) => key.sign(params, message, choice),
      ({ expanded }) => ml_dsa65.sign(message, expanded),
    ),
    row(
      'verify',
      ({ key, signature }, choice) => key.publicKey.verify(params, message, signature, choice),
      ({ publicKey, signature }) => ml_dsa65.verify(signature, message, publicKey),
    ),
  ];
}

export default [
  ...SIGNATURES.flatMap((algorithm) => [signRow(algorithm), verifyRow(algorithm)]),
  ...SIGNATURES.slice(0, 2).map(newKeyRow),
  ...AGREEMENTS.map(deriveRow),
  x25519GenerateRow,
  ...mlKemRows(),
  ...mlDsaRows(),
];
