// AWS KMS as its API reference describes it, for what moto lacks: digests, PSS, Ed25519, ML-DSA, OAEP, ECDH and faults.

import * as crypto from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { encodeSpki, writePrivateKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { ml_dsa44, ml_dsa65, ml_dsa87 } from '@noble/post-quantum/ml-dsa.js';
import { onTestFinished, vi } from 'vitest';
import { reply, serve } from './support.ts';

/** With an endpoint, all that the SDK needs, so that it looks for nothing else. */
export const DUMMY = {
  AWS_ACCESS_KEY_ID: 'dummy',
  AWS_SECRET_ACCESS_KEY: 'dummy-s3cret',
  AWS_SESSION_TOKEN: 'session-s3cret',
  AWS_REGION: 'eu-west-1',
  AWS_EC2_METADATA_DISABLED: 'true',
};

const software = createRegistry([nativeEngine(), jsEngine()]);
const RSA_SIGNING = ['PKCS1_V1_5', 'PSS'].flatMap((padding) =>
  [256, 384, 512].map((bits) => `RSASSA_${padding}_SHA_${bits}`),
);
const SPECS = {
  RSA_2048: [{ type: 'rsa' }, RSA_SIGNING],
  ECC_NIST_P256: [{ type: 'ec', curve: 'p-256' }, ['ECDSA_SHA_256']],
  ECC_NIST_P384: [{ type: 'ec', curve: 'p-384' }, ['ECDSA_SHA_384']],
  ECC_NIST_P521: [{ type: 'ec', curve: 'p-521' }, ['ECDSA_SHA_512']],
  ECC_SECG_P256K1: [{ type: 'ec', curve: 'secp256k1' }, ['ECDSA_SHA_256']],
  ECC_NIST_EDWARDS25519: [{ type: 'ed25519' }, ['ED25519_SHA_512', 'ED25519_PH_SHA_512']],
  ML_DSA_44: [{ type: 'ml-dsa-44' }, ['ML_DSA_SHAKE_256'], ml_dsa44],
  ML_DSA_65: [{ type: 'ml-dsa-65' }, ['ML_DSA_SHAKE_256'], ml_dsa65],
  ML_DSA_87: [{ type: 'ml-dsa-87' }, ['ML_DSA_SHAKE_256'], ml_dsa87],
};
const PAGE = 2;

const bytes = (text) => new Uint8Array(Buffer.from(text, 'base64'));
const base64 = (data) => Buffer.from(data).toString('base64');
const pemOf = async ({ key }) => Buffer.from(await writePrivateKey(software, key));

function need(condition, name, message = name) {
  if (!condition) throw Object.assign(new Error(message), { name });
}

function page(member, items, { Marker = 0, Limit }, most) {
  need(!(Limit > most), 'ValidationException');
  const end = Number(Marker) + PAGE;
  return {
    [member]: items.slice(Number(Marker), end),
    ...(end < items.length && { Truncated: true, NextMarker: String(end) }),
  };
}

async function sign({ key, spec }, { SigningAlgorithm: algorithm, MessageType: type, Message }) {
  const message = bytes(Message);
  need(message.length > 0 && message.length <= 4096, 'ValidationException');
  if (type === 'EXTERNAL_MU') {
    need(message.length === 64, 'ValidationException');
    return SPECS[spec][2].internal.sign(message, key.export().expanded, { externalMu: true });
  }
  if (/^(?:ED|ML)/.test(algorithm)) {
    need(type === 'RAW' && !algorithm.includes('_PH_'), 'ValidationException');
    return key.sign({ scheme: key.schemes[0] }, message);
  }
  const scheme = algorithm.startsWith('ECDSA') ? 'ecdsa' : algorithm.includes('PSS') ? 'rsa-pss' : 'rsa-pkcs1';
  return key[type === 'DIGEST' ? 'signDigest' : 'sign']({ scheme, digest: `sha${algorithm.slice(-3)}` }, message);
}

function actionsOn(keys, aliases) {
  function find(name) {
    const found = keys.find(({ id, arn }) =>
      [id, arn].includes(aliases.get(name.replace(/^arn:.*:(?=alias)/, '')) ?? name),
    );
    need(found, 'NotFoundException', `${name} is not found.`);
    return found;
  }
  function usable({ KeyId }, usage, algorithm) {
    const found = find(KeyId);
    need(!found.disabled, 'DisabledException');
    need(!usage || (found.usage === usage && found.algorithms.includes(algorithm)), 'InvalidKeyUsageException');
    return found;
  }
  const LISTS = { SIGN_VERIFY: 'Signing', ENCRYPT_DECRYPT: 'Encryption', KEY_AGREEMENT: 'KeyAgreement' };
  return {
    async CreateKey({ KeySpec: spec, KeyUsage: usage }) {
      const [id, [kind, signing] = []] = [crypto.randomUUID(), SPECS[spec]];
      const algorithms =
        { ENCRYPT_DECRYPT: ['RSAES_OAEP_SHA_1', 'RSAES_OAEP_SHA_256'], KEY_AGREEMENT: ['ECDH'] }[usage] ?? signing;
      const arn = `arn:aws:kms:eu-west-1:111122223333:key/${id}`;
      keys.push({ id, arn, spec, usage, algorithms, key: kind && (await generateKey(software, kind)) });
      return { KeyMetadata: { KeyId: id, Arn: arn } };
    },
    CreateAlias({ AliasName, TargetKeyId }) {
      need(!aliases.has(AliasName), 'AlreadyExistsException');
      aliases.set(AliasName, find(TargetKeyId).id);
      return {};
    },
    DescribeKey: ({ KeyId }) => ({ KeyMetadata: { Arn: find(KeyId).arn } }),
    ListKeys: (input) =>
      page(
        'Keys',
        keys.map(({ id, arn }) => ({ KeyId: id, KeyArn: arn })),
        input,
        1000,
      ),
    ListAliases: (input) =>
      page(
        'Aliases',
        [...aliases].map(([AliasName, TargetKeyId]) => ({ AliasName, TargetKeyId })),
        input,
        100,
      ),
    GetPublicKey(input) {
      const { arn, key, usage, algorithms } = usable(input);
      need(key, 'UnsupportedOperationException');
      return {
        KeyId: arn,
        KeyUsage: usage,
        PublicKey: base64(encodeSpki(key.publicKey.data)),
        [`${LISTS[usage]}Algorithms`]: algorithms,
      };
    },
    Sign: async (input) => ({
      Signature: base64(await sign(usable(input, 'SIGN_VERIFY', input.SigningAlgorithm), input)),
    }),
    async Decrypt(input) {
      const key = await pemOf(usable(input, 'ENCRYPT_DECRYPT', input.EncryptionAlgorithm));
      try {
        const oaepHash = `sha${input.EncryptionAlgorithm.split('_').at(-1)}`;
        return { Plaintext: base64(crypto.privateDecrypt({ key, oaepHash }, bytes(input.CiphertextBlob))) };
      } catch {
        return need(false, 'InvalidCiphertextException');
      }
    },
    async DeriveSharedSecret(input) {
      const privateKey = crypto.createPrivateKey(
        await pemOf(usable(input, 'KEY_AGREEMENT', input.KeyAgreementAlgorithm)),
      );
      const publicKey = crypto.createPublicKey({
        key: Buffer.from(input.PublicKey, 'base64'),
        type: 'spki',
        format: 'der',
      });
      return { SharedSecret: base64(crypto.diffieHellman({ privateKey, publicKey })) };
    },
  };
}

export const exception =
  (status, __type, message = '') =>
  (response) =>
    reply(response, status, { __type, message });

/** Starts the mock, and points the SDK's environment at it. Each of `faults[action]` answers one such request. */
export async function mockKms() {
  const [keys, aliases, requests, faults] = [[], new Map(), [], {}];
  const actions = actionsOn(keys, aliases);
  const server = await serve(async ({ headers, body }, response) => {
    const action = headers['x-amz-target'].replace('TrentService.', '');
    requests.push({ action, headers, ...body });
    const perform = async () => actions[action](body);
    const fault = faults[action]?.shift();
    if (fault) return fault(response, perform);
    return perform().then(
      (answer) => reply(response, 200, answer),
      ({ name, message }) => exception(400, name, message)(response),
    );
  });
  onTestFinished(server.stop);
  for (const [name, value] of Object.entries({ ...DUMMY, AWS_ENDPOINT_URL: server.address })) vi.stubEnv(name, value);
  const sent = (action) => requests.filter((request) => request.action === action);
  return { ...server, keys, aliases, faults, actions, sent };
}
