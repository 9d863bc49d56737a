// Rewrites the conformance suite's public-key answers, every one from OpenSSL. It needs Node 24 and OpenSSL 4:
// .ci/install-node24 && .ci/install-peers && .cache/node24/node scripts/record-key-answers.js
import { execFileSync } from 'node:child_process';
import * as crypto from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { bigIntToBytes, toHex } from '@cipherbay/core/bytes';
import { importPrivateKey, listKeyTypes } from '@cipherbay/core/keys';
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
import { PEERS } from '../test/support/peers.ts';

const { RSA_PKCS1_PADDING, RSA_PKCS1_OAEP_PADDING, RSA_PKCS1_PSS_PADDING } = crypto.constants;
const registry = createRegistry([jsEngine()]);

/** The file holds no public half, so OpenSSL computes it. */
async function fixedKey(info) {
  if (info.form === 'rsa') return crypto.generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
  if (info.class === 'slh-dsa') return crypto.generateKeyPairSync(info.name).privateKey;
  const key = await importPrivateKey(registry, secretOf(info));
  return crypto.createPrivateKey(await writePrivateKey(registry, key, { ec: { omitPublicKey: true } }));
}

function publicBytes(key) {
  const data = decodeSpki(crypto.createPublicKey(key).export({ format: 'der', type: 'spki' }));
  return data.point ?? data.publicKey ?? bigIntToBytes(data.n ?? data.y);
}

/** For what Node cannot ask of OpenSSL. */
function signByProgram(key, digest, option) {
  const folder = mkdtempSync(join(tmpdir(), 'answers-'));
  try {
    writeFileSync(join(folder, 'key'), key.export({ format: 'pem', type: 'pkcs8' }));
    const flags = ['dgst', `-${digest}`, '-sign', 'key', '-sigopt', option];
    return execFileSync(PEERS.openssl4, flags, { cwd: folder, input: MESSAGE });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function sign(key, { scheme, digest, saltLength = 32, context, deterministic, id }) {
  if (deterministic || id) return signByProgram(key, digest, id ? `hexdistid:${toHex(id)}` : 'nonce-type:1');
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

async function answersFor(info) {
  const [key, spec] = [await fixedKey(info), specOf(info)];
  const { schemes } = info;
  const answers = { public: publicBytes(key) };
  for (const [table, compute] of [
    [SIGNATURES, sign],
    [ENCRYPTIONS, encrypt],
  ]) {
    for (const [label, params] of Object.entries(table))
      if (schemes.includes(params.scheme)) answers[label] = compute(key, params);
  }
  if (info.class === 'slh-dsa') {
    answers.private = key.export({ format: 'der', type: 'pkcs8' }).subarray(-info.sizes.privateKey);
    // The sets that sign quickly have the largest signatures, so the suite makes those afresh.
    if (info.name.endsWith('f')) delete answers['slh-dsa'];
  }
  if (info.form === 'rsa')
    for (const prime of 'pq') answers[prime] = Buffer.from(key.export({ format: 'jwk' })[prime], 'base64url');
  if (schemes.includes('dh') || schemes.includes('ecdh')) Object.assign(answers, agreement(key, spec));
  if (schemes.includes('ml-kem')) Object.assign(answers, encapsulation(key));
  return Object.fromEntries(
    Object.entries(answers).map(([label, bytes]) => [label, Buffer.from(bytes).toString('base64')]),
  );
}

async function record(file, isWanted) {
  const table = {};
  for (const info of listKeyTypes(registry))
    if (info.schemes.length > 0 && !info.servedBy && isWanted(info)) table[info.name] = await answersFor(info);
  writeFileSync(
    new URL(`../packages/conformance/src/public-key/${file}`, import.meta.url),
    `// Written by scripts/record-key-answers.js: OpenSSL's answers for the fixed keys, in base64. The keys protect nothing.
export const KEY_ANSWERS: Readonly<Partial<Record<string, Readonly<Record<string, string>>>>> = ${JSON.stringify(table, null, 2)};
`,
  );
}

await record('answers.ts', (info) => info.class !== 'slh-dsa');
await record('slh-dsa-answers.ts', (info) => info.class === 'slh-dsa');
