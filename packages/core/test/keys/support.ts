import { createPublicKey, generateKeyPairSync } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { readPrivateKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';

export const registry = createRegistry([nativeEngine(), wasmEngine(), jsEngine()]);

/** The ids of the engines that have an algorithm. */
export const enginesWith = (algorithm) =>
  registry.engines.filter((engine) => engine.init().keys[algorithm]).map(({ id }) => id);

/** Rows of `{ name, engine }` for `it.each`. */
export const onEachEngine = (...names) =>
  names.flatMap((name) => enginesWith(name).map((engine) => ({ name, engine })));

export const CURVES = ['p-256', 'p-384', 'p-521', 'secp256k1'];

// Small keys keep the tests quick. 1025 bits is the size at which a PSS encoding is a byte shorter than the modulus.
const OPTIONS = {
  rsa: ['rsa', { modulusLength: 1024 }],
  'rsa-1025': ['rsa', { modulusLength: 1025, publicExponent: 3 }],
  'rsa-2048': ['rsa', { modulusLength: 2048 }],
  dsa: ['dsa', { modulusLength: 1024, divisorLength: 160 }],
  dh: ['dh', { group: 'modp5' }],
  'p-256': ['ec', { namedCurve: 'P-256' }],
  'p-384': ['ec', { namedCurve: 'P-384' }],
  'p-521': ['ec', { namedCurve: 'P-521' }],
  secp256k1: ['ec', { namedCurve: 'secp256k1' }],
};

/** A new key from node:crypto: `pem`, `theirs` for its public half, and `key` as our handle. */
export async function newPair(name) {
  const [type, options] = OPTIONS[name] ?? [name];
  const { privateKey: pem } = generateKeyPairSync(type, {
    ...options,
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  return { pem, theirs: createPublicKey(pem), key: await readPrivateKey(registry, pem) };
}

const pairs = new Map();

/** {@link newPair}, made once for each name. */
export function pair(name) {
  if (!pairs.has(name)) pairs.set(name, newPair(name));
  return pairs.get(name);
}

export const hex = (bytes) => Buffer.from(bytes).toString('hex');
export const MESSAGE = new TextEncoder().encode('a message');

/** The code that an action fails with. */
export async function failure(action) {
  try {
    await (typeof action === 'function' ? action() : action);
  } catch (error) {
    return error.code ?? error;
  }
  return 'no failure';
}
