import { createCipheriv, createDecipheriv } from 'node:crypto';
import { cbc, ctr, gcm } from '@noble/ciphers/aes.js';
import { chacha20poly1305 } from '@noble/ciphers/chacha.js';
import sodium from 'libsodium-wrappers-sumo';
import forge from 'node-forge';
import { onEachEngine, registry } from '../engines.js';
import { fromForge, LONG, random, SHORT, sized, THIN_WRAPPERS, toForge } from '../messages.js';

await sodium.ready;

const key = random(32);

function withForge(cipher, options, data) {
  cipher.start(options);
  cipher.update(forge.util.createBuffer(toForge(data)));
  cipher.finish();
  return fromForge(cipher.mode.tag ? cipher.output.putBuffer(cipher.mode.tag) : cipher.output);
}

const AEADS = [
  {
    title: 'AES-256-GCM',
    noble: gcm,
    atLeast: 2.3,
    others(nonce, data, aad) {
      const cipher = forge.cipher.createCipher('AES-GCM', toForge(key));
      return { 'node-forge': () => withForge(cipher, { iv: toForge(nonce), additionalData: toForge(aad) }, data) };
    },
  },
  {
    title: 'ChaCha20-Poly1305',
    noble: chacha20poly1305,
    atLeast: 1.8,
    others: (nonce, data, aad) => ({
      libsodium: () => sodium.crypto_aead_chacha20poly1305_ietf_encrypt(data, aad, null, nonce, key),
    }),
  },
];

const PACKET = 1400;
const LIBCRYPTO = { 'AES-256-GCM': { [LONG]: 2, [PACKET]: 3 }, 'ChaCha20-Poly1305': { [LONG]: 1.5 } };

/** Seals one record. A contender that can keep its key set up between records does. */
const aeadRow = ({ title, noble, atLeast, others }, bytes) => ({
  name: sized(title, bytes),
  bytes,
  agree: true,
  targets: [
    { of: 'wasm', over: 'best peer', atLeast: { [SHORT]: 1, [LONG]: atLeast }[bytes] },
    { of: 'default', over: 'node:crypto' },
    { of: 'default, into a buffer', over: 'node:crypto' },
    { of: 'libcrypto', over: 'node:crypto', atLeast: LIBCRYPTO[title][bytes] },
    ...(bytes === LONG ? THIN_WRAPPERS : []),
  ],
  async contenders() {
    const [nonce, data, aad] = [random(12), random(bytes), random(13)];
    const on = (choice) => {
      const keyed = registry.aead(title, choice).withKey(key);
      return () => keyed.seal(nonce, data, aad);
    };
    const [kept, output] = [registry.aead(title).withKey(key), new Uint8Array(bytes + 16)];
    return {
      default: on(),
      'default, into a buffer': () => (kept.sealInto(nonce, data, output, aad), output),
      ...(await onEachEngine(on)),
      'node:crypto'() {
        const cipher = createCipheriv(title, key, nonce).setAAD(aad);
        return Buffer.concat([cipher.update(data), cipher.final(), cipher.getAuthTag()]);
      },
      noble: () => noble(key, nonce, aad).encrypt(data),
      ...others(nonce, data, aad),
    };
  },
});

const modeRow = (title, mode, noble, direction, atLeast) => ({
  name: sized(title, LONG),
  bytes: LONG,
  agree: true,
  targets: [{ of: 'wasm', over: 'best peer', atLeast }, ...THIN_WRAPPERS],
  async contenders() {
    const [name, iv, encrypts] = [`aes-256-${mode}`, random(16), direction === 'encrypt'];
    const data = encrypts ? random(LONG) : noble(key, iv).encrypt(random(LONG));
    const forged = forge.cipher[encrypts ? 'createCipher' : 'createDecipher'](
      `AES-${mode.toUpperCase()}`,
      toForge(key),
    );
    return {
      ...(await onEachEngine((choice) => {
        const cipher = registry.cipher(name, choice);
        return () => cipher[direction](key, iv, data);
      })),
      'node:crypto'() {
        const cipher = (encrypts ? createCipheriv : createDecipheriv)(name, key, iv);
        const [body, end] = [cipher.update(data), cipher.final()];
        return end.length > 0 ? Buffer.concat([body, end]) : body;
      },
      noble: () => noble(key, iv)[direction](data),
      'node-forge': () => withForge(forged, { iv: toForge(iv) }, data),
    };
  },
});

export default [
  ...[LONG, PACKET, SHORT].flatMap((bytes) => AEADS.map((aead) => aeadRow(aead, bytes))),
  modeRow('AES-256-CTR', 'ctr', ctr, 'encrypt', 1.7),
  modeRow('AES-256-CBC encryption', 'cbc', cbc, 'encrypt', 1),
  modeRow('AES-256-CBC decryption', 'cbc', cbc, 'decrypt'),
];
