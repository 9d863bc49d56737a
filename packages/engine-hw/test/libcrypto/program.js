// Runs one scenario on the built packages, on any runtime, and prints what came of it as JSON.
import * as node from 'node:crypto';
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { encodeSpki } from '@cipherbay/core/keys/formats';
import { libcryptoEngine } from '@cipherbay/engine-hw/libcrypto';
import { nativeEngine } from '@cipherbay/engine-hw/native';

const [scenario, argument] = isMainThread ? process.argv.slice(2) : workerData;

/** Whether node:crypto agrees with many rounds of work, and which engines did it. */
async function work() {
  const registry = createRegistry([libcryptoEngine(), nativeEngine()]);
  const [secret, params] = [node.randomBytes(32), { scheme: 'ecdsa', digest: 'sha256' }];
  const key = registry.aead('aes-256-gcm').withKey(secret);
  const signer = await generateKey(registry, { type: 'ec', curve: 'p-256' });
  const spki = { key: Buffer.from(encodeSpki(signer.publicKey.data)), format: 'der', type: 'spki' };
  const publicKey = node.createPublicKey(spki);
  let agrees = true;
  for (let round = 0; round < 100; round++) {
    const [nonce, message] = [node.randomBytes(12), node.randomBytes(50 * round + 1)];
    const cipher = node.createCipheriv('aes-256-gcm', secret, nonce);
    const sealed = Buffer.concat([cipher.update(message), cipher.final(), cipher.getAuthTag()]);
    agrees &&= sealed.equals(key.seal(nonce, message)) && message.equals(key.open(nonce, sealed));
    agrees &&= node.verify('sha256', message, publicKey, await signer.sign(params, message));
  }
  return { agrees, engines: [key.engine, await signer.engineFor(params)] };
}

const scenarios = {
  work,
  async workers() {
    const start = async () => {
      const worker = new Worker(new URL(import.meta.url), { workerData: ['work'] });
      const [[result]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
      return result;
    };
    // The last of them starts after others have ended.
    return [...(await Promise.all([start(), start(), work()])), await start()];
  },
  async conformance() {
    const { checkEngine } = await import('@cipherbay/conformance');
    const only = /^(engine|aes-256-(gcm|cbc)|chacha20.*|sha384|hmac-sha256|pbkdf2-sha256|rsa|p-256|ed25519|x25519)$/;
    const { results } = await checkEngine(libcryptoEngine({ libraryPath: argument }), {
      only,
      support: [nativeEngine()],
    });
    const named = (wanted) => results.filter(({ status }) => status === wanted);
    return { failed: named('failed'), passed: [...new Set(named('passed').map(({ algorithm }) => algorithm))] };
  },
  refusal() {
    try {
      return createRegistry([libcryptoEngine()]).setDefault('libcrypto');
    } catch ({ code, message }) {
      return { code, message };
    }
  },
  async abandonment() {
    const { Contexts } = await import('../../dist/libcrypto/binding/contexts.js');
    const { openLibrary } = await import('../../dist/libcrypto/binding/library.js');
    const { findAeads } = await import('../../dist/libcrypto/symmetric/aeads.js');
    const contexts = new Contexts(openLibrary());
    const [aead, bytes] = [findAeads(contexts)['aes-128-gcm'], new Uint8Array(16)];
    const use = () => {
      const key = aead.withKey(bytes);
      key.seal(bytes, bytes, bytes, 16);
      key.createSealer(bytes, bytes, 16);
    };
    for (let i = 0; i < 50; i++) use();
    const before = contexts.count;
    for (let turn = 0; turn < 1000 && contexts.count > 0; turn++) {
      globalThis.gc();
      await new Promise((resolve) => setImmediate(resolve));
    }
    return [before, contexts.count];
  },
};

const result = await scenarios[scenario]();
if (isMainThread) console.log(JSON.stringify(result));
else parentPort.postMessage(result);
