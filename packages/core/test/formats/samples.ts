import { generateKeyPairSync } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { expect } from 'vitest';

export const registry = createRegistry([nativeEngine(), jsEngine()]);

const pair = (type, options) => generateKeyPairSync(type, options);

/** Key pairs made by node:crypto. */
export const pairs = {
  rsa: pair('rsa', { modulusLength: 1024 }),
  'rsa-pss': pair('rsa-pss', { modulusLength: 768 }),
  'restricted rsa-pss': pair('rsa-pss', {
    modulusLength: 768,
    hashAlgorithm: 'sha256',
    mgf1HashAlgorithm: 'sha1',
    saltLength: 7,
  }),
  dsa: pair('dsa', { modulusLength: 1024, divisorLength: 160 }),
  dh: pair('dh', { group: 'modp5' }),
  'p-256': pair('ec', { namedCurve: 'P-256' }),
  'p-521': pair('ec', { namedCurve: 'P-521' }),
  secp256k1: pair('ec', { namedCurve: 'secp256k1' }),
  'explicit p-384': pair('ec', { namedCurve: 'P-384', paramEncoding: 'explicit' }),
  ed25519: pair('ed25519'),
  ed448: pair('ed448'),
  x25519: pair('x25519'),
  x448: pair('x448'),
};

export const pkcs8 = (name, format = 'pem') => pairs[name].privateKey.export({ type: 'pkcs8', format });
export const spki = (name, format = 'pem') => pairs[name].publicKey.export({ type: 'spki', format });
export const text = (bytes) => Buffer.from(bytes).toString('latin1');
export const withCode = (code) => expect.objectContaining({ code });
