// Run by Node 24, for node24.test.ts. Bytes travel as hex.
import * as crypto from 'node:crypto';
import { readFileSync } from 'node:fs';
import { checkEngine } from '@cipherbay/conformance';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';

const { lattices, rsa } = JSON.parse(readFileSync(0, 'utf8'));
const bytes = (hex) => Buffer.from(hex, 'hex');
const MESSAGE = Buffer.from('a message');
const context = Buffer.from('context');

function answer({ type, privatePem, publicPem, signature, ciphertext }) {
  const { privateKey, publicKey } = crypto.generateKeyPairSync(type);
  const own = {
    privatePem: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    publicPem: publicKey.export({ type: 'spki', format: 'pem' }),
  };
  if (signature) {
    const sign = (key) => crypto.sign(null, MESSAGE, { key, context }).toString('hex');
    const verified = crypto.verify(null, MESSAGE, { key: publicPem, context }, bytes(signature));
    return { ...own, verified, byOurs: sign(privatePem), byTheirs: sign(privateKey) };
  }
  const sealed = crypto.encapsulate(publicKey);
  const secret = crypto.decapsulate(privatePem, bytes(ciphertext)).toString('hex');
  return {
    ...own,
    secret,
    ciphertext: sealed.ciphertext.toString('hex'),
    theirSecret: sealed.sharedKey.toString('hex'),
  };
}

const decrypt = (hex) =>
  crypto.privateDecrypt({ key: rsa.pem, padding: crypto.constants.RSA_PKCS1_PADDING }, bytes(hex)).toString('hex');
const report = await checkEngine(nativeEngine(), {
  only: /^(rsa|dsa|dh|p-256|x25519|ed448|ml-.*)$/,
  support: [jsEngine()],
});
console.log(JSON.stringify({ lattices: lattices.map(answer), substitutes: rsa.ciphertexts.map(decrypt), report }));
