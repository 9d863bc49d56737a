// Checks of a private key against node:crypto, which is given only the public half.

import { constants, createPublicKey, diffieHellman, generateKeyPairSync, publicEncrypt, verify } from 'node:crypto';
import { importPublicKey } from '@cipherbay/core/keys';
import { decodeSpki, encodeSpki } from '@cipherbay/core/keys/formats';
import { expect } from 'vitest';

export const MESSAGE = new TextEncoder().encode('a message for the token');
export const PKCS1 = { scheme: 'rsa-pkcs1', digest: 'sha256' };
export const PSS = { scheme: 'rsa-pss', digest: 'sha256' };
export const ECDSA = { scheme: 'ecdsa', digest: 'sha256' };
export const EDDSA = { scheme: 'eddsa' };

export const nodeKey = (key) => createPublicKey({ key: encodeSpki(key.publicKey.data), format: 'der', type: 'spki' });

export async function expectSigns(key, params, message = MESSAGE) {
  const signature = await key.sign(params, message);
  const saltLength = params.saltLength ?? constants.RSA_PSS_SALTLEN_DIGEST;
  const padding = params.scheme === 'rsa-pss' ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength } : {};
  expect(verify(params.digest ?? null, message, { key: nodeKey(key), ...padding }, signature)).toBe(true);
}

export function encryptFor(key, { scheme, digest, label }) {
  const padding = scheme === 'rsa-oaep' ? constants.RSA_PKCS1_OAEP_PADDING : constants.RSA_PKCS1_PADDING;
  return publicEncrypt({ key: nodeKey(key), padding, oaepHash: digest, oaepLabel: label }, MESSAGE);
}

export async function expectDecrypts(key, params) {
  expect(new Uint8Array(await key.decrypt(params, encryptFor(key, params)))).toEqual(MESSAGE);
}

export async function expectAgrees(registry, key) {
  const publicKey = nodeKey(key);
  const peer = generateKeyPairSync(publicKey.asymmetricKeyType, publicKey.asymmetricKeyDetails);
  const theirs = importPublicKey(registry, decodeSpki(peer.publicKey.export({ type: 'spki', format: 'der' })));
  expect(Buffer.from(await key.derive(theirs))).toEqual(diffieHellman({ privateKey: peer.privateKey, publicKey }));
}

export const failure = (code, message = /./) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });
