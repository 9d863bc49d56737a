// A script's time limit, or Ctrl-C at a prompt, stops a call wherever it is and runs no `finally`.

import * as crypto from 'node:crypto';
import { runInNewContext } from 'node:vm';
import { createRegistry } from '@cipherbay/core';
import { generateKey, importPublicKey } from '@cipherbay/core/keys';
import { afterAll, expect, it } from 'vitest';
import { aes } from '../src/generated/aes.ts';
import { chacha } from '../src/generated/chacha.ts';
import { md5 } from '../src/generated/md5.ts';
import { p256 } from '../src/generated/p256.ts';
import { sha256, sha512 } from '../src/generated/sha2.ts';
import { sha3 } from '../src/generated/sha3.ts';
import { wasmEngine } from '../src/index.ts';
import { instantiate, load } from '../src/kernel.ts';
import { node } from './keys/support.ts';
import { hex, pattern } from './support.ts';

const registry = createRegistry([wasmEngine()]);
const [long, short] = [pattern(1 << 20), pattern(100, 1)];

const IMAGES = [md5, sha256, sha512, sha3, aes, chacha];
// Before any time limit is set: on Node 26, an instance that was made just after one has lacked its exports.
for (const image of [...IMAGES, p256]) load(image);

// Other test files share these instances, and expect to find nothing left in them.
afterAll(() => {
  for (const image of IMAGES) load(image).bytes.set(instantiate(image).bytes);
});

/** Runs `check` after each of several interruptions of `work`. */
function afterInterruptions(work, check) {
  work();
  for (let i = 0; i < 5; i++) {
    expect(() => runInNewContext('for (;;) work()', { work }, { timeout: 5 })).toThrow(/timed out/);
    check();
  }
}

it.each(['md5', 'sha256', 'sha512', 'sha3-224'])('%s is right after a call that was cut short', (name) => {
  const hashLong = () => registry.digest(name).hash(long);
  afterInterruptions(hashLong, () =>
    expect(hex(registry.digest(name).hash(short))).toBe(crypto.createHash(name).update(short).digest('hex')),
  );
  afterInterruptions(hashLong, () =>
    expect(hex(registry.hmac(name).withKey(pattern(5)).compute(long.subarray(0, 300)))).toBe(
      crypto.createHmac(name, pattern(5)).update(long.subarray(0, 300)).digest('hex'),
    ),
  );
  afterInterruptions(
    () => registry.pbkdf2(name).derive(short, short, 1000, 16),
    () =>
      expect(hex(registry.pbkdf2(name).derive(pattern(5), short, 2, 40))).toBe(
        hex(crypto.pbkdf2Sync(pattern(5), short, 2, 40, name)),
      ),
  );
});

it.each(['aes-256-gcm', 'chacha20-poly1305'])('%s uses no other key after a call that was cut short', (name) => {
  const nonce = pattern(12);
  const [first, second] = [1, 2].map((seed) => registry.aead(name).withKey(pattern(32, seed)));
  const expected = hex(node.aead(name).withKey(pattern(32, 2)).seal(nonce, short));
  afterInterruptions(
    () => first.seal(nonce, long),
    () => expect(hex(second.seal(nonce, short))).toBe(expected),
  );
});

it('ECDSA signs a short digest, and nothing that was left beside it', async () => {
  const key = await generateKey(registry, { type: 'ec', curve: 'p-256' });
  const params = { scheme: 'ecdsa', digest: 'sha1' };
  load(p256).bytes.set(pattern(32), p256.layout.digest);
  const signature = await key.sign(params, short);
  expect(await importPublicKey(node, key.publicKey.data).verify(params, short, signature)).toBe(true);
});
