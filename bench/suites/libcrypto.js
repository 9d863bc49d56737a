// The soak: native memory does not show in the heap, so these rows watch the size of the whole process.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { generateKey, importPublicKey } from '@cipherbay/core/keys';
import { registry } from '../engines.js';
import { random } from '../messages.js';

/** Left alone, V8 spaces its full collections ever wider at first, and the size would show that and not a leak. */
const COLLECT_AFTER = 50_000;
const CHOICE = { engine: 'libcrypto' };
const [key, nonce, iv, data] = [32, 12, 16, 100].map(random);

async function resident() {
  for (let pass = 0; pass < 3; pass++) await nextTurn(globalThis.gc());
  return process.memoryUsage.rss() / 1e6;
}

/** `prepare` gives what makes one context. The event loop turns after each `batch` of them. */
const soak = (name, { total = 1_000_000, batch = 1000 }, prepare) => {
  const [early, late] = [total / 4, total].map((count) => `after ${count.toLocaleString('en-US')}`);
  return {
    name: `libcrypto memory, ${name}`,
    reports: 'MB',
    rounds: 1,
    targets: [{ of: late, over: early, atMost: 1.1 }],
    async contenders() {
      const use = await prepare();
      async function after(count) {
        for (let i = 1; i <= count; i++) {
          const result = use(i);
          if (result instanceof Promise) await result;
          if (i % batch === 0) await (i % COLLECT_AFTER === 0 ? resident() : nextTurn());
        }
        const held = await resident();
        return () => held;
      }
      return { [early]: await after(total / 4), [late]: await after((3 * total) / 4) };
    },
  };
};

/** Each kind of context in turn. Every other one is ended, and the rest are left to the collector. */
function mixed() {
  const aead = registry.aead('aes-256-gcm', CHOICE);
  const [cipher, digest] = [registry.cipher('aes-256-ctr', CHOICE), registry.digest('sha256', CHOICE)];
  const kinds = [
    (ends) => {
      const keyed = aead.withKey(key);
      keyed.seal(nonce, data);
      if (ends) keyed.wipe();
    },
    (ends) => {
      const context = cipher.createEncryptor(key, iv);
      if (ends) context.final();
    },
    (ends) => {
      const context = digest.create().update(data);
      if (ends) context.final();
    },
  ];
  return (i) => kinds[i % 3](i % 2 === 0);
}

async function publicKeys() {
  const signer = await generateKey(registry, { type: 'rsa', bits: 1024 });
  const params = { scheme: 'rsa-pkcs1', digest: 'sha256' };
  const signature = await signer.sign(params, data);
  return () => importPublicKey(registry, signer.publicKey.data).verify(params, data, signature, CHOICE);
}

export default registry.engine('libcrypto').available
  ? [
      soak('contexts of which half are abandoned', {}, mixed),
      soak('AEAD keys abandoned in one loop', { batch: Infinity }, () => {
        const aead = registry.aead('chacha20-poly1305', CHOICE);
        return () => aead.withKey(key).seal(nonce, data);
      }),
      soak('public keys abandoned after one use', { total: 120_000 }, publicKeys),
    ]
  : [];
