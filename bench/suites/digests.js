import { createHash, createHmac, hkdfSync, pbkdf2Sync } from 'node:crypto';
import { blake2b } from '@noble/hashes/blake2.js';
import { hkdf } from '@noble/hashes/hkdf.js';
import { hmac } from '@noble/hashes/hmac.js';
import { md5, sha1 } from '@noble/hashes/legacy.js';
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import { sha256, sha512 } from '@noble/hashes/sha2.js';
import { sha3_256 } from '@noble/hashes/sha3.js';
import {
  createBLAKE2b,
  createHMAC,
  createMD5,
  createSHA1,
  createSHA3,
  createSHA256,
  createSHA512,
  pbkdf2 as wasmPbkdf2,
} from 'hash-wasm';
import sodium from 'libsodium-wrappers-sumo';
import forge from 'node-forge';
import { onEachEngine, registry } from '../engines.js';
import { fromForge, LONG, random, SHORT, sized, THIN_WRAPPERS, toForge } from '../messages.js';

await sodium.ready;

const DIGESTS = [
  { title: 'SHA-256', name: 'sha256', noble: sha256, createHasher: createSHA256, atLeast: 1.1 },
  { title: 'SHA-512', name: 'sha512', noble: sha512, createHasher: createSHA512, atLeast: 1.1 },
  { title: 'MD5', name: 'md5', noble: md5, createHasher: createMD5, atLeast: 1 },
  { title: 'SHA-1', name: 'sha1', noble: sha1, createHasher: createSHA1, atLeast: 1 },
  { title: 'SHA3-256', name: 'sha3-256', noble: sha3_256, createHasher: () => createSHA3(256), atLeast: 1 },
  { title: 'BLAKE2b', name: 'blake2b512', noble: blake2b, createHasher: createBLAKE2b, atLeast: 1.2 },
];

const byDefault = (bytes) => ({ of: 'default', over: 'node:crypto', atLeast: bytes === SHORT ? 1.5 : 0.95 });

const digestRow = ({ title, name, noble, createHasher, atLeast }, bytes) => ({
  name: sized(title, bytes),
  bytes,
  agree: true,
  targets: [
    { of: 'wasm', over: 'best peer', atLeast: bytes === SHORT ? 1 : atLeast },
    byDefault(bytes),
    ...(bytes === LONG ? THIN_WRAPPERS : []),
  ],
  async contenders() {
    const data = random(bytes);
    const hasher = await createHasher();
    const sodiumHash =
      name === 'blake2b512' ? (bytes) => sodium.crypto_generichash(64, bytes) : sodium[`crypto_hash_${name}`];
    const on = (choice) => {
      const digest = registry.digest(name, choice);
      return () => digest.hash(data);
    };
    return {
      default: on(),
      ...(await onEachEngine(on)),
      'node:crypto': () => createHash(name).update(data).digest(),
      noble: () => noble(data),
      'hash-wasm': () => hasher.init().update(data).digest('binary'),
      libsodium: sodiumHash && (() => sodiumHash(data)),
      'node-forge': forge.md[name] && (() => fromForge(forge.md[name].create().update(toForge(data)).digest())),
    };
  },
});

/** Every contender but hash-wasm, which can only key a hasher asynchronously, sets its key up in each call. */
const hmacRow = (bytes) => ({
  name: sized('HMAC-SHA-256', bytes),
  bytes,
  agree: true,
  targets: [{ of: 'wasm', over: 'best peer' }, byDefault(bytes)],
  async contenders() {
    const [key, data] = [random(32), random(bytes)];
    const hasher = await createHMAC(createSHA256(), key);
    const on = (choice) => {
      const mac = registry.hmac('sha256', choice);
      return () => mac.withKey(key).compute(data);
    };
    return {
      default: on(),
      ...(await onEachEngine(on)),
      'node:crypto': () => createHmac('sha256', key).update(data).digest(),
      noble: () => hmac(sha256, key, data),
      'hash-wasm': () => hasher.init().update(data).digest('binary'),
      libsodium: () => sodium.crypto_auth_hmacsha256(data, key),
    };
  },
});

const hkdfRow = {
  name: 'HKDF-SHA-256, 32 bytes',
  agree: true,
  targets: [
    { of: 'wasm', over: 'best peer' },
    { of: 'default', over: 'node:crypto' },
  ],
  async contenders() {
    const [salt, secret, info] = [random(32), random(32), random(20)];
    const on = (choice) => {
      const kdf = registry.hkdf('sha256', choice);
      return () => kdf.derive(salt, secret, info, 32);
    };
    return {
      default: on(),
      ...(await onEachEngine(on)),
      'node:crypto': () => new Uint8Array(hkdfSync('sha256', secret, salt, info, 32)),
      noble: () => hkdf(sha256, secret, salt, info, 32),
    };
  },
};

const pbkdf2Row = {
  name: 'PBKDF2-SHA-256, 2,048 rounds',
  agree: true,
  targets: [{ of: 'wasm', over: 'noble', atLeast: 2.5 }, ...THIN_WRAPPERS],
  async contenders() {
    const [password, salt, iterations] = [random(12), random(16), 2048];
    const options = { password, salt, iterations, hashLength: 32, outputType: 'binary' };
    const hashFunction = createSHA256();
    return {
      ...(await onEachEngine((choice) => {
        const kdf = registry.pbkdf2('sha256', choice);
        return () => kdf.derive(password, salt, iterations, 32);
      })),
      'node:crypto': () => pbkdf2Sync(password, salt, iterations, 32, 'sha256'),
      noble: () => pbkdf2(sha256, password, salt, { c: iterations, dkLen: 32 }),
      'hash-wasm': () => wasmPbkdf2({ ...options, hashFunction }),
    };
  },
};

export default [
  ...[LONG, SHORT].flatMap((bytes) => [...DIGESTS.map((digest) => digestRow(digest, bytes)), hmacRow(bytes)]),
  hkdfRow,
  pbkdf2Row,
];
