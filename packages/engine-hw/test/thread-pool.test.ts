import { createHook } from 'node:async_hooks';
import { createPublicKey, verify } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { writePublicKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';

const ECDSA = { scheme: 'ecdsa', digest: 'sha256' };
const messages = [0, 1, 2, 3].map((n) => Buffer.from(`message ${n}`));

/** How many of node:crypto's jobs called back from the pool. Those that run on this thread call nothing. */
async function jobsInPool(work) {
  const jobs = new Set();
  let count = 0;
  const hook = createHook({
    init: (id, type) => /^(SIGN|KEYPAIRGEN)REQUEST$/.test(type) && jobs.add(id),
    before: (id) => jobs.delete(id) && count++,
  });
  await nextTurn();
  hook.enable();
  try {
    await work();
  } finally {
    hook.disable();
  }
  return count;
}

async function readyKey(options) {
  const key = await generateKey(createRegistry([nativeEngine(options)]), { type: 'ec', curve: 'p-256' });
  await key.sign(ECDSA, messages[0]);
  return key;
}

describe('the native engine', () => {
  it('serves a lone caller on its own thread', async () => {
    const key = await readyKey();
    const oneByOne = async () => {
      for (const message of messages) await key.sign(ECDSA, message);
    };
    expect(await jobsInPool(oneByOne)).toBe(0);
  });

  it('sends operations that were begun together to the pool, unless told not to', async () => {
    const together = (key) => () => Promise.all(messages.map((message) => key.sign(ECDSA, message)));
    expect(await jobsInPool(together(await readyKey()))).toBe(4);
    expect(await jobsInPool(together(await readyKey({ threadPool: false })))).toBe(0);
  });

  it('sends all but the first of the callbacks of one turn to the pool', async () => {
    const key = await readyKey();
    const apart = () => Promise.all(messages.map((message) => nextTurn().then(() => key.sign(ECDSA, message))));
    expect(await jobsInPool(apart)).toBe(3);
  });

  it.each([
    [{ type: 'ec', curve: 'p-256' }, ECDSA],
    [
      { type: 'rsa', bits: 1024 },
      { scheme: 'rsa-pkcs1', digest: 'sha256' },
    ],
    [{ type: 'ed25519' }, { scheme: 'eddsa' }],
  ])('signs and verifies in the pool with %o', async (spec, params) => {
    const registry = createRegistry([nativeEngine()]);
    const key = await generateKey(registry, spec);
    const theirs = createPublicKey(Buffer.from(writePublicKey(key.publicKey)));
    const signatures = await Promise.all(messages.map((message) => key.sign(params, message)));
    for (const [n, signature] of signatures.entries()) {
      expect(verify(params.digest, messages[n], theirs, signature)).toBe(true);
    }
    const verdicts = await Promise.all(messages.map((message) => key.publicKey.verify(params, message, signatures[2])));
    expect(verdicts).toEqual([false, false, true, false]);
  });

  it.each(['x25519', 'x448'])('makes %s keys in the pool that another engine agrees with', async (type) => {
    const registry = createRegistry([nativeEngine(), jsEngine()]);
    const peer = await generateKey(registry, { type });
    let keys;
    const generate = async () => (keys = await Promise.all(messages.map(() => generateKey(registry, { type }))));
    expect(await jobsInPool(generate)).toBe(4);
    for (const key of keys) {
      const secret = await key.derive(peer.publicKey);
      expect(await key.derive(peer.publicKey, { engine: 'js' })).toEqual(secret);
      expect(await peer.derive(key.publicKey, { engine: 'js' })).toEqual(secret);
    }
  });
});
