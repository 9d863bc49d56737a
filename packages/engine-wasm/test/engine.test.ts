import { createHash } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { jsEngine } from '@cipherbay/engine-js';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { DigestMachine } from '../src/digests/machine.ts';
import { aes } from '../src/generated/aes.ts';
import { chacha } from '../src/generated/chacha.ts';
import { md5 } from '../src/generated/md5.ts';
import { sha1 } from '../src/generated/sha1.ts';
import { sha256, sha512 } from '../src/generated/sha2.ts';
import { sha3 } from '../src/generated/sha3.ts';
import { wasmEngine } from '../src/index.ts';
import { instantiate, load } from '../src/kernel.ts';
import { hex, pattern } from './support.ts';

afterEach(() => void vi.unstubAllGlobals());

const refuse = () => {
  throw new Error('Wasm code generation disallowed by embedder');
};

describe.each([
  ['absent', undefined, /no WebAssembly/],
  [
    'forbidden',
    {
      Module: class {
        code = refuse();
      },
    },
    /wasm-unsafe-eval/,
  ],
])('where WebAssembly is %s', (_state, standIn, advice) => {
  it('is passed over as a default, and says why when it is named', () => {
    vi.stubGlobal('WebAssembly', standIn);
    const registry = createRegistry([wasmEngine(), jsEngine()]);
    expect(registry.digest('sha256').engine).toBe('js');
    expect(() => registry.digest('sha256', { engine: 'wasm' })).toThrow(advice);
  });
});

describe("a kernel's memory", () => {
  const registry = createRegistry([wasmEngine()]);
  const [key, iv, nonce] = [pattern(32, 1), pattern(16, 2), pattern(12, 3)];
  const messages = [0, 5, 64, 129, 1000, 40_001].map((length) => pattern(length));

  function expectUntouchedAfter(image, tasks) {
    const fresh = Buffer.from(instantiate(image).bytes);
    for (const data of messages) {
      for (const [i, task] of tasks.entries()) {
        task(data);
        expect(fresh.equals(load(image).bytes), `task ${i} on ${data.length} bytes`).toBe(true);
      }
    }
  }

  it.each(Object.entries({ md5, sha1, sha256, sha512, 'sha3-256': sha3 }))('keeps nothing of %s', (name, image) => {
    expectUntouchedAfter(image, [
      (data) => registry.digest(name).hash(data),
      (data) => registry.digest(name).create().update(data),
      (data) => registry.hmac(name).withKey(data).compute(data),
      (data) => registry.hmac(name).withKey(key).create().update(data),
      (data) => registry.hmac(name).withKey(key).create().update(data).final(),
      (data) => registry.pbkdf2(name).derive(data, data, 3, 70),
    ]);
  });

  const cipherTasks = (name, start) => [
    (data) => registry.cipher(name).decrypt(key, start, registry.cipher(name).encrypt(key, start, data)),
    (data) => registry.cipher(name).createEncryptor(key, start).update(data),
  ];
  const aeadTasks = (name, start) => [
    (data) => registry.aead(name).withKey(key).seal(start, data.subarray(0, 20), data),
    (data) => registry.aead(name).withKey(key).createSealer(start).update(data),
    (data) =>
      expect(() => registry.aead(name).withKey(key).open(start, data)).toThrow(
        expect.objectContaining({ code: 'ERR_AUTHENTICATION' }),
      ),
  ];

  it('keeps nothing of AES', () => {
    expectUntouchedAfter(aes, [
      ...cipherTasks('aes-256-ecb', new Uint8Array()),
      ...cipherTasks('aes-256-cbc', iv),
      ...cipherTasks('aes-256-ctr', iv),
      ...aeadTasks('aes-256-gcm', nonce),
      ...aeadTasks('aes-256-gcm', pattern(128)),
    ]);
  });

  it('keeps nothing of ChaCha20 or Poly1305', () => {
    expectUntouchedAfter(chacha, [
      ...cipherTasks('chacha20', iv),
      ...aeadTasks('chacha20-poly1305', nonce),
      (data) => registry.mac('poly1305').withKey(key).compute(data),
    ]);
  });
});

// Hashing that much would take too long, so the count of bytes is set by hand. A block that spells out the padding for
// that count must then give the same chaining value as the kernel's own padding.
it.each([
  ['md5', md5, 'writeBigUInt64LE'],
  ['sha1', sha1, 'writeBigUInt64BE'],
  ['sha256', sha256, 'writeBigUInt64BE'],
  ['sha512', sha512, 'writeBigUInt64BE'],
])('counts the length of a %s message past 4 GB', (name, image, write) => {
  const machine = new DigestMachine(instantiate(image), image.layout[name]);
  const { blockSize, functions, state } = machine;
  const digestAfter = (absorbed, end) => {
    functions.start(machine.initial);
    Buffer.from(state.buffer, state.byteOffset).writeBigUInt64LE(absorbed, state.length - 16);
    functions.absorb(machine.feed(pattern(blockSize)));
    end();
    return hex(machine.takeDigest());
  };
  const padded = (absorbed) => {
    const padding = Buffer.alloc(blockSize).fill(0x80, 0, 1);
    padding[write](8n * (absorbed + BigInt(blockSize)), blockSize - 8);
    return digestAfter(absorbed, () => functions.absorb(machine.feed(padding)));
  };
  expect(padded(0n)).toBe(createHash(name).update(pattern(blockSize)).digest('hex'));
  for (const absorbed of [2n ** 32n - BigInt(blockSize), 2n ** 40n]) {
    expect(digestAfter(absorbed, () => functions.finish(0))).toBe(padded(absorbed));
  }
});
