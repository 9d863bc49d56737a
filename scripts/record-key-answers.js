// Rewrites the conformance suite's public-key answers, every one from OpenSSL. It needs Node 24:
// .ci/install-node24 && .cache/node24/node scripts/record-key-answers.js
import * as crypto from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createRegistry } from '@cipherbay/core';
import { bigIntToBytes } from '@cipherbay/core/bytes';
import { importPrivateKey } from '@cipherbay/core/keys';
import { decodeSpki, writePrivateKey } from '@cipherbay/core/keys/formats';
import { jsEngine } from '@cipherbay/engine-js';
import {
  ENCRYPTIONS,
  MESSAGE,
  PLAINTEXT,
  secretOf,
  SIGNATURES,
  specOf,
} from '../packages/conformance/dist/public-key/fixtures.js';
import { flipped } from '../packages/conformance/dist/samples.js';

const { RSA_PKCS1_PADDING, RSA_PKCS1_OAEP_PADDING, RSA_PKCS1_PSS_PADDING } = crypto.constants;
const registry = createRegistry([jsEngine()]);

/** The file holds no public half, so OpenSSL computes it. */
async function fixedKey(algorithm) {
  if (algorithm === 'rsa') return crypto.generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
  const key = await importPrivateKey(registry, secretOf(algorithm));
  return crypto.createPrivateKey(await writePrivateKey(registry, key, { ec: { omitPublicKey: true } }));
}

function publicBytes(key) {
  const data = decodeSpki(crypto.createPublicKey(key).export({ format: 'der', type: 'spki' }));
  return data.point ?? data.publicKey ?? bigIntToBytes(data.n ?? data.y);
}

function sign(key, { scheme, digest, saltLength = 32, context }) {
  const options = scheme === 'rsa-pss' ? { padding: RSA_PKCS1_PSS_PADDING, saltLength } : { context };
  return crypto.sign(digest, MESSAGE, { key, ...options });
}

function encrypt(key, { digest, label }) {
  const padding = digest ? RSA_PKCS1_OAEP_PADDING : RSA_PKCS1_PADDING;
  return crypto.publicEncrypt({ key, padding, oaepHash: digest, oaepLabel: label }, PLAINTEXT);
}

/** A peer with whom the secret starts with a zero byte. */
function agreement(privateKey, { type, parameters }) {
  const options = parameters ? { prime: bigIntToBytes(parameters.p) } : privateKey.asymmetricKeyDetails;
  for (;;) {
    const peer = crypto.generateKeyPairSync(type, options);
    const secret = crypto.diffieHellman({ privateKey, publicKey: peer.publicKey });
    if (secret[0] === 0) return { peer: publicBytes(peer.privateKey), secret };
  }
}

function encapsulation(key) {
  const { ciphertext, sharedKey } = crypto.encapsulate(key);
  return { ciphertext, secret: sharedKey, rejection: crypto.decapsulate(key, flipped(ciphertext, 0)) };
}

async function answersFor(algorithm) {
  const [key, spec] = [await fixedKey(algorithm), specOf(algorithm)];
  const schemes = schemesOf(spec.type);
  const answers = { public: publicBytes(key) };
  for (const [table, compute] of [
    [SIGNATURES, sign],
    [ENCRYPTIONS, encrypt],
  ]) {
    for (const [label, params] of Object.entries(table))
      if (schemes.includes(params.scheme)) answers[label] = compute(key, params);
  }
  if (algorithm === 'rsa')
    for (const prime of 'pq') answers[prime] = Buffer.from(key.export({ format: 'jwk' })[prime], 'base64url');
  if (schemes.includes('dh') || schemes.includes('ecdh')) Object.assign(answers, agreement(key, spec));
  if (schemes.includes('ml-kem')) Object.assign(answers, encapsulation(key));
  return Object.fromEntries(
    Object.entries(answers).map(([label, bytes]) => [label, Buffer.from(bytes).toString('base64')]),
  );
}

const table = {};
for (const { name } of registry.catalogue.list('key')) table[name] = await answersFor(name);
writeFileSync(
  new URL('../packages/conformance/src/public-key/answers.ts', import.meta.url),
  `// Written by scripts/record-key-answers.js: OpenSSL's answers for the fixed keys, in base64. The keys protect nothing.
export const KEY_ANSWERS: Readonly<Partial<Record<string, Readonly<Record<string, string>>>>> = ${JSON.stringify(table, null, 2)};
`,
);
