import { checkEngine, reportText } from '@cipherbay/conformance';
import { decodeSignature, describeCurve, dssSign, encodeSignature } from '@cipherbay/core/engine';
import { bytesToBigInt } from '@cipherbay/core/bytes';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';

const support = [nativeEngine(), jsEngine()];
const soundKeys = (name) => support[0].keys[name] ?? support[1].keys[name];
const { n } = describeCurve('p-256');

/** A sound algorithm, with the operations that `fault` returns in place of its own. */
const changing = (method) => (name, fault) => ({
  [name]: {
    async [method](data) {
      const operations = await soundKeys(name)[method](data);
      return { ...operations, ...fault(operations, data) };
    },
  },
});
const [inPublic, inPrivate] = [changing('importPublic'), changing('importPrivate')];

function remembering(action) {
  let result;
  return (...given) => (result ??= action(...given));
}

const withoutZeros = (bytes) => bytes.subarray(bytes.findIndex(Boolean));
const lowOnly = (verify) => (params, data, signature) =>
  decodeSignature(signature, n).s < n / 2n && verify(params, data, signature);
const fixedNonce = (scalar) => (_params, digest) =>
  dssSign({ random: (output) => output.fill(1) }, n, bytesToBigInt(scalar), digest, () => 1n);
const orNothing =
  (decrypt) =>
  async (...given) =>
    Promise.resolve()
      .then(() => decrypt(...given))
      .catch(() => new Uint8Array());

const FAULTS = [
  ["computes OpenSSL's public key from a secret", { x25519: { complete: () => soundKeys('x25519').generate() } }],
  ['generates sound keys, each one new', { x25519: { generate: remembering(() => soundKeys('x25519').generate()) } }],
  ["accepts OpenSSL's signatures", inPublic('ed25519', () => ({ verify: () => false }))],
  ['refuses a changed message or signature', inPublic('ed25519', () => ({ verify: () => true }))],
  ['makes signatures that are right', inPrivate('p-256', () => ({ signDigest: () => encodeSignature(1n, 1n) }))],
  [
    'never uses a nonce for two messages',
    inPrivate('p-256', (_, { scalar }) => ({ sign: undefined, signDigest: fixedNonce(scalar) })),
  ],
  ['accepts a high s', inPublic('p-256', ({ verify }) => ({ verify: lowOnly(verify) }))],
  [
    'handles the edge cases of verification',
    inPublic('p-256', ({ verifyDigest }) => ({
      verifyDigest: (params, digest, signature) => digest.some(Boolean) && verifyDigest(params, digest, signature),
    })),
  ],
  [
    "decrypts OpenSSL's ciphertexts",
    inPrivate('rsa', ({ decrypt }) => ({ decrypt: (params, data) => decrypt({ ...params, label: undefined }, data) })),
  ],
  [
    'encrypts differently each time, and so that it decrypts',
    inPublic('rsa', ({ encrypt }) => ({ encrypt: remembering(encrypt) })),
  ],
  [
    'refuses bad OAEP padding, and rejects bad v1.5 padding implicitly',
    inPrivate('rsa', ({ decrypt }) => ({ decrypt: orNothing(decrypt) })),
  ],
  [
    'keeps the leading zeros of a block, and takes 0, 1 and n - 1',
    inPublic('rsa', ({ raw }) => ({ raw: (block) => withoutZeros(raw(block)) })),
  ],
  [
    "agrees on OpenSSL's secret, leading zero included",
    inPrivate('p-256', ({ derive }) => ({ derive: (peer) => withoutZeros(derive(peer)) })),
  ],
  ['refuses a peer of small order', inPrivate('x25519', () => ({ derive: () => new Uint8Array(32).fill(1) }))],
  [
    "ignores the top bit of the peer's key",
    inPrivate('x25519', ({ derive }) => ({
      derive: (peer) => derive(peer).map((byte) => byte ^ (peer.publicKey[31] >> 7)),
    })),
  ],
  [
    "decapsulates OpenSSL's ciphertext, and rejects a changed one implicitly",
    inPrivate('ml-kem-512', ({ decapsulate }) => ({ decapsulate: remembering(decapsulate) })),
  ],
  [
    'encapsulates a new secret each time',
    inPublic('ml-kem-512', ({ encapsulate }) => ({ encapsulate: remembering(encapsulate) })),
  ],
];

const check = (parts, options) => checkEngine({ id: 'test', name: 'Test', ...parts }, { support, ...options });
const having = ({ results }, wanted) => results.filter(({ status }) => status === wanted).map((result) => result.check);

describe('the public-key checks', () => {
  it.each(FAULTS)('fail an engine that breaks "%s"', async (name, keys) => {
    expect(having(await check({ keys }), 'failed')).toContain(name);
  });

  it('pass the same algorithms without their faults, and have a fault above for each check', async () => {
    const keys = Object.fromEntries(
      ['rsa', 'p-256', 'ed25519', 'x25519', 'ml-kem-512'].map((name) => [name, soundKeys(name)]),
    );
    const report = await check({ keys }, { only: /^(?!engine)/ });
    expect(report.failed, reportText(report)).toBe(0);
    expect(new Set(report.results.map((result) => result.check))).toEqual(new Set(FAULTS.map(([name]) => name)));
  });

  it('skip what a partial engine lacks, and never let a supporting one stand in', async () => {
    const report = await check({ keys: inPublic('ed25519', () => ({})) }, { only: /ed25519/ });
    expect(having(report, 'passed')).toEqual([
      "accepts OpenSSL's signatures",
      'refuses a changed message or signature',
    ]);
    expect(report).toMatchObject({ failed: 0, skipped: 3 });
  });
});
