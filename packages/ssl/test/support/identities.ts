import { generateKeyPairSync } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { readPrivateKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { issueCertificate, TrustStore } from '@cipherbay/pki';

/** Without the thread pool, all that two ends in memory can do is done within a turn of the event loop. */
export const registry = createRegistry([nativeEngine({ threadPool: false }), jsEngine()]);

const KEY_TYPES = {
  p256: ['ec', { namedCurve: 'P-256' }],
  p384: ['ec', { namedCurve: 'P-384' }],
  p521: ['ec', { namedCurve: 'P-521' }],
  ed25519: ['ed25519'],
  ed448: ['ed448'],
  rsa: ['rsa', { modulusLength: 2048 }],
  rsa1024: ['rsa', { modulusLength: 1024 }],
  rsa2056: ['rsa', { modulusLength: 2056 }],
  pss384: ['rsa-pss', { modulusLength: 2048, hashAlgorithm: 'sha384', mgf1HashAlgorithm: 'sha384', saltLength: 48 }],
  pss: ['rsa-pss', { modulusLength: 2048 }],
  dsa: ['dsa', { modulusLength: 1024, divisorLength: 160 }],
};

/** A credential, with its key and chain in PEM for other implementations. */
export async function makeIdentity(type, issuer, options = { names: ['localhost', '127.0.0.1'] }) {
  const keyPem = generateKeyPairSync(...KEY_TYPES[type]).privateKey.export({ type: 'pkcs8', format: 'pem' });
  const key = await readPrivateKey(registry, keyPem);
  const signer = issuer ? { issuer: issuer.certificates[0], key: issuer.key, publicKey: key.publicKey } : { key };
  const notBefore = new Date(Date.now() - 60_000);
  const certificate = await issueCertificate(registry, { notBefore, ...signer, ...options });
  const certificates = [certificate, ...(issuer?.isRoot === false ? issuer.certificates : [])];
  const pem = { key: keyPem, cert: certificates.map((each) => each.toPem()).join('') };
  return { key, certificates, pem, isRoot: !issuer };
}

export const root = await makeIdentity('p256', undefined, { subject: 'CN=Test Root', ca: true });
export const intermediate = await makeIdentity('p256', root, { subject: 'CN=Test Intermediate', ca: true });
export const otherRoot = await makeIdentity('p256', undefined, { subject: 'CN=Other Root', ca: true });
export const trust = new TrustStore(root.certificates);
export const otherTrust = new TrustStore(otherRoot.certificates);
export const ca = root.pem.cert;

const made = new Map();

/** An identity for localhost under the intermediate, made once. */
export function identity(type) {
  if (!made.has(type)) made.set(type, makeIdentity(type, intermediate));
  return made.get(type);
}

export const site = await identity('p256');
export const alice = await makeIdentity('p256', intermediate, { names: ['alice.test'] });
export const stranger = await makeIdentity('p256', otherRoot);
