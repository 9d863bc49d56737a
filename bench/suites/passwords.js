import { scryptSync } from 'node:crypto';
import { argon2id } from '@noble/hashes/argon2.js';
import { scrypt } from '@noble/hashes/scrypt.js';
import * as hashWasm from 'hash-wasm';
import sodium from 'libsodium-wrappers-sumo';
import { registry } from '../engines.js';
import { random } from '../messages.js';

await sodium.ready;

const [password, salt, LENGTH] = [random(12), random(16), 32];
const forHashWasm = { password, salt, hashLength: LENGTH, outputType: 'binary' };

const row = (name, kdf, cost, peers) => ({
  name,
  agree: true,
  targets: [{ of: 'wasm', over: 'best peer', atLeast: 1.2 }],
  contenders: () => ({
    wasm: () => registry.kdf(kdf, { engine: 'wasm' }).derive({ password, salt, ...cost }, LENGTH),
    ...peers(cost),
  }),
});

export default [
  // libsodium has one lane only.
  row(
    'Argon2id, 64 MiB, 3 passes',
    'argon2id',
    { memory: 65_536, passes: 3, lanes: 1 },
    ({ memory, passes, lanes }) => ({
      noble: () => argon2id(password, salt, { m: memory, t: passes, p: lanes, dkLen: LENGTH }),
      'hash-wasm': () =>
        hashWasm.argon2id({ ...forHashWasm, memorySize: memory, iterations: passes, parallelism: lanes }),
      libsodium: () =>
        sodium.crypto_pwhash(LENGTH, password, salt, passes, 1024 * memory, sodium.crypto_pwhash_ALG_ARGON2ID13),
    }),
  ),
  row('scrypt, 16 MiB', 'scrypt', { N: 16_384, r: 8, p: 1 }, ({ N, r, p }) => ({
    'node:crypto': () => scryptSync(password, salt, LENGTH, { N, r, p }),
    noble: () => scrypt(password, salt, { N, r, p, dkLen: LENGTH }),
    'hash-wasm': () => hashWasm.scrypt({ ...forHashWasm, costFactor: N, blockSize: r, parallelism: p }),
    libsodium: () => sodium.crypto_pwhash_scryptsalsa208sha256_ll(password, salt, N, r, p, LENGTH),
  })),
];
