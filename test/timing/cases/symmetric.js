import { createRegistry } from '@cipherbay/core';
import { wasmEngine } from '@cipherbay/engine-wasm';

const registry = createRegistry([wasmEngine()]);
const TEXT = 256;
const [iv, nonce] = [new Uint8Array(16), new Uint8Array(12)];

/** The secret is both a 32-byte key and a text. */
const keyAndText = (name, run) => ({
  name,
  secretLength: 32 + TEXT,
  prepare: (secret) => [secret.subarray(0, 32), secret.subarray(32)],
  run: ([key, text]) => run(key, text),
});

const cipher = (name, direction) =>
  keyAndText(`${name} ${direction}`, (key, text) =>
    registry.cipher(name)[direction](key, iv, text, { padding: false }),
  );

const seal = (name) => keyAndText(`${name} seal`, (key, text) => registry.aead(name).withKey(key).seal(nonce, text));

export default [
  cipher('aes-256-cbc', 'encrypt'),
  cipher('aes-256-cbc', 'decrypt'),
  cipher('aes-256-ctr', 'encrypt'),
  cipher('chacha20', 'encrypt'),
  seal('aes-256-gcm'),
  seal('chacha20-poly1305'),
  keyAndText('ghash', (key, text) => registry.gmac('aes-256-gcm').withKey(key, { nonce: iv }).compute(text)),
  keyAndText('poly1305', (key, text) => registry.mac('poly1305').withKey(key).compute(text)),
  keyAndText('hmac-sha256', (key, text) => registry.hmac('sha256').withKey(key).compute(text)),
  keyAndText('blake2bmac', (key, text) => registry.mac('blake2bmac').withKey(key).compute(text)),
  // Argon2d, Argon2id and scrypt choose blocks by their contents. At these costs every block stays in the cache.
  ...['argon2i', 'argon2id'].map((name) =>
    keyAndText(name, (salt, password) =>
      registry.kdf(name).derive({ password, salt, memory: 8, passes: 2, lanes: 1 }, 32),
    ),
  ),
  keyAndText('scrypt', (salt, password) => registry.scrypt().derive(password, salt, { N: 16, r: 1, p: 1 }, 32)),
];
