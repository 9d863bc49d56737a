import { execFileSync } from 'node:child_process';
import * as crypto from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { der } from '@cipherbay/core/asn1';
import { memorySource, readAll } from '@cipherbay/core/bio';
import { concatBytes } from '@cipherbay/core/bytes';
import {
  unsafeEvpOpenInit,
  unsafeEvpSealInit,
  open,
  openStream,
  seal,
  sealStream,
  signStream,
  verifyStream,
} from '@cipherbay/core/envelope';
import { decodePoint, describeCurve, encodePoint } from '@cipherbay/core/engine';
import { generateKey, importPublicKey } from '@cipherbay/core/keys';
import { readPrivateKey } from '@cipherbay/core/keys/formats';
import { describe, expect, it } from 'vitest';
import { mutations } from '../../../test/support/mutate.ts';
import { describeWith, scratchFolder } from '../../../test/support/system.ts';
import { failure, hex, MESSAGE, pair, registry } from './keys/support.ts';

const CHUNK = 65_536;
const [rsa, x25519, p256] = await Promise.all(['rsa-2048', 'x25519', 'p-256'].map(pair));

/** Pieces of one size, each in the same memory, as a file is read. */
async function* inPieces(bytes, size) {
  const buffer = new Uint8Array(size);
  for (let at = 0; at < bytes.length; at += size)
    yield buffer.subarray(0, Buffer.from(bytes.subarray(at, at + size)).copy(buffer));
}

/** Writes an envelope with node:crypto, by docs/envelopes.md. */
function sealByTheBook(data, aad) {
  const contentKey = crypto.randomBytes(32);
  const derive = (secret, purpose, salt = '') =>
    Buffer.from(crypto.hkdfSync('sha256', secret, salt, `cipherbay envelope 1 ${purpose}`, 32));
  const spki = (key) => key.export({ type: 'spki', format: 'der' });
  const idOf = ({ theirs }) => crypto.createHash('sha256').update(spki(theirs)).digest();
  const ephemeral = crypto.generateKeyPairSync('x25519');
  const encapsulation = spki(ephemeral.publicKey).subarray(-32);
  const secret = crypto.diffieHellman({ privateKey: ephemeral.privateKey, publicKey: x25519.theirs });
  const masked = derive(secret, 'recipient', Buffer.concat([idOf(x25519), encapsulation])).map(
    (byte, i) => byte ^ contentKey[i],
  );
  const recipients = [
    [idOf(rsa), new Uint8Array(), crypto.publicEncrypt({ key: rsa.theirs, oaepHash: 'sha256' }, contentKey)],
    [idOf(x25519), encapsulation, masked],
  ];
  const fields = der.sequence(
    der.string('aes-256-gcm'),
    der.sequenceOf(recipients.map((parts) => der.sequenceOf(parts.map(der.octets)))),
  );
  const header = Buffer.concat([
    Buffer.from('cbenvlp\x01\0\0'),
    Uint8Array.of(fields.length >> 8, fields.length),
    fields,
  ]);
  const mac = crypto.createHmac('sha256', derive(contentKey, 'header')).update(header).update(aad).digest();
  const chunks = [data.subarray(0, CHUNK), data.subarray(CHUNK)].flatMap((chunk, i) => {
    const cipher = crypto.createCipheriv(
      'aes-256-gcm',
      derive(contentKey, 'payload', mac),
      Buffer.alloc(12).fill(i, 10),
    );
    return [cipher.update(chunk), cipher.final(), cipher.getAuthTag()];
  });
  return Buffer.concat([header, mac, ...chunks]);
}

describe('an envelope', () => {
  it('opens for each kind of recipient, and for nobody else', async () => {
    const keys = [rsa.key, x25519.key, p256.key, await generateKey(registry, { type: 'ml-kem-768' })];
    const envelope = await seal(
      registry,
      keys.map((key) => key.publicKey),
      MESSAGE,
      { aead: 'chacha20-poly1305' },
    );
    for (const key of keys) expect(await open(registry, key, envelope)).toEqual(MESSAGE);
    expect(await failure(open(registry, await generateKey(registry, { type: 'x25519' }), envelope))).toBe(
      'ERR_KEY_MISMATCH',
    );
  });

  it('is laid out as the documentation says, and is bound to its associated data', async () => {
    const data = crypto.randomBytes(CHUNK + 5);
    const envelope = sealByTheBook(data, MESSAGE);
    for (const { key } of [rsa, x25519])
      expect(data.equals(await open(registry, key, envelope, { aad: MESSAGE }))).toBe(true);
    expect(await failure(open(registry, rsa.key, envelope))).toBe('ERR_AUTHENTICATION');
  });

  it('has no empty chunk after a full one', async () => {
    const envelope = sealByTheBook(crypto.randomBytes(CHUNK), MESSAGE);
    expect(await failure(open(registry, x25519.key, envelope, { aad: MESSAGE }))).toBe('ERR_AUTHENTICATION');
  });

  it('does not pass over associated data under another name, or in the place of the options', async () => {
    const envelope = await seal(registry, [x25519.key.publicKey], MESSAGE);
    for (const options of [{ additionalData: MESSAGE }, MESSAGE]) {
      expect(await failure(seal(registry, [x25519.key.publicKey], MESSAGE, options))).toBe('ERR_INVALID_ARGUMENT');
      expect(await failure(open(registry, x25519.key, envelope, options))).toBe('ERR_INVALID_ARGUMENT');
    }
  });

  it('opens with the options that it was sealed with', async () => {
    const options = { aad: MESSAGE, aead: 'chacha20-poly1305', unsafeAllowSmallKeys: true };
    const envelope = await seal(registry, [x25519.key.publicKey], MESSAGE, options);
    expect(hex(await open(registry, x25519.key, envelope, options))).toBe(hex(MESSAGE));
  });

  it('knows its recipient however the point was written', async () => {
    const { data } = p256.key.publicKey;
    const point = encodePoint(describeCurve(data.curve), decodePoint(describeCurve(data.curve), data.point), true);
    const spelled = importPublicKey(registry, {
      ...data,
      point,
      encoding: { pointForm: 'compressed', explicit: true },
    });
    expect(await open(registry, p256.key, await seal(registry, [spelled], MESSAGE))).toEqual(MESSAGE);
  });

  it.each([0, 1, CHUNK - 1, CHUNK, CHUNK + 1, 3 * CHUNK])('streams %i bytes in pieces of any size', async (length) => {
    const data = crypto.randomBytes(length);
    for (const size of [length < 9 ? 1 : 999, CHUNK, CHUNK + 16, 4 * CHUNK]) {
      const envelope = await readAll(sealStream(registry, [x25519.key.publicKey], inPieces(data, size)));
      expect(data.equals(await readAll(openStream(registry, x25519.key, inPieces(envelope, size))))).toBe(true);
    }
  });

  it('is refused with chunks dropped, swapped, repeated or extended, and gives out only true ones first', async () => {
    const data = crypto.randomBytes(3 * CHUNK);
    const envelope = await seal(registry, [x25519.key.publicKey], data);
    const start = envelope.length - 3 * (CHUNK + 16);
    const chunk = (i) => envelope.subarray(start + i * (CHUNK + 16)).subarray(0, CHUNK + 16);
    for (const parts of [[], [0], [0, 1], [1, 0, 2], [0, 2], [0, 1, 2, 2]]
      .map((order) => order.map(chunk))
      .concat([[envelope.subarray(start), Uint8Array.of(0)]])) {
      const given = [];
      const read = async () => {
        for await (const piece of openStream(registry, x25519.key, memorySource(envelope.subarray(0, start), ...parts)))
          given.push(piece);
      };
      expect(await failure(read)).toBe('ERR_AUTHENTICATION');
      expect(Buffer.concat(given).equals(data.subarray(0, given.length * CHUNK))).toBe(true);
    }
  });

  it('is refused with one of our errors after any damage', async () => {
    const envelope = await seal(registry, [x25519.key.publicKey, p256.key.publicKey], MESSAGE);
    for (const damaged of mutations(envelope)) {
      if (hex(damaged) === hex(envelope)) continue;
      for (const { key } of [x25519, p256])
        await expect(open(registry, key, damaged)).rejects.toMatchObject({ name: 'CipherbayError' });
    }
    const faults = [envelope.with(0, 0), envelope.with(7, 3), envelope.with(8, 0xff), envelope.subarray(0, 50)];
    const codes = await Promise.all(faults.map((bad) => failure(open(registry, x25519.key, bad))));
    expect(codes).toEqual(['ERR_WRONG_OBJECT', 'ERR_UNSUPPORTED', 'ERR_LIMIT', 'ERR_MALFORMED']);
  });

  it('is not sealed for nobody, a signing key or a small key', async () => {
    const [small, signing] = await Promise.all(
      ['rsa', 'ed25519'].map(async (name) => [(await pair(name)).key.publicKey]),
    );
    expect(await failure(seal(registry, [], MESSAGE))).toBe('ERR_INVALID_ARGUMENT');
    expect(await failure(seal(registry, signing, MESSAGE))).toBe('ERR_KEY_USAGE');
    expect(await failure(seal(registry, small, MESSAGE))).toBe('ERR_INSECURE');
    expect(await failure(seal(registry, small, MESSAGE, { unsafeAllowSmallKeys: true }))).toBe('no failure');
  });
});

// These files stand for what users have stored. Never make them again: a new version of the format adds its own.
describe('a stored envelope of version 1', () => {
  const stored = (name) => readFileSync(new URL(`fixtures/envelope-1/${name}`, import.meta.url));
  const { keys } = JSON.parse(stored('keys.json'));

  it.each(keys.map((jwk) => [jwk.crv ?? jwk.alg ?? jwk.kty, jwk]))('opens for its %s key', async (_name, jwk) => {
    const key = await readPrivateKey(registry, jwk);
    const long = await open(registry, key, stored('aes-256-gcm.bin'), { aad: Buffer.from('associated') });
    expect(Buffer.alloc(CHUNK + 5, 'two chunks ').equals(long)).toBe(true);
    expect(String(Buffer.from(await open(registry, key, stored('chacha20-poly1305.bin'))))).toBe('one chunk');
  });

  it('opens when it holds no data', async () => {
    expect(await open(registry, await readPrivateKey(registry, keys[0]), stored('empty.bin'))).toHaveLength(0);
  });
});

describe('a streamed signature', () => {
  const params = { scheme: 'ecdsa', digest: 'sha256' };

  it('is that of the whole message', async () => {
    const data = crypto.randomBytes(200_000);
    const signature = await signStream(p256.key, params, inPieces(data, 7000));
    expect(crypto.verify('sha256', data, p256.theirs, signature)).toBe(true);
    expect(await verifyStream(p256.key.publicKey, params, inPieces(data, 9000), signature)).toBe(true);
    expect(await verifyStream(p256.key.publicKey, params, inPieces(data.subarray(1), 9000), signature)).toBe(false);
  });

  it('stops reading an endless source when it is cancelled', async () => {
    const controller = new AbortController();
    async function* endless() {
      for (;;) yield (controller.abort(), MESSAGE);
    }
    expect(await failure(signStream(p256.key, params, endless(), { signal: controller.signal }))).toBe('ERR_ABORTED');
  });
});

describeWith(
  { gcc: 'gcc', 'libssl-dev': '/usr/include/openssl/evp.h' },
  "OpenSSL's EVP_SealInit and EVP_OpenInit",
  () => {
    it('read what we write, and write what we read', async () => {
      const folder = scratchFolder();
      const [program, keyFile] = [join(folder, 'evp'), join(folder, 'key.pem')];
      execFileSync('gcc', ['-o', program, fileURLToPath(new URL('evp-envelope.c', import.meta.url)), '-lcrypto']);
      writeFileSync(keyFile, rsa.pem);
      for (const cipher of ['aes-256-cbc', 'des-ede3-cbc', 'aes-128-ctr', 'rc4']) {
        const { encryptedKeys, iv, encryptor } = await unsafeEvpSealInit(
          registry,
          [(await pair('rsa')).key.publicKey, rsa.key.publicKey],
          cipher,
        );
        const input = concatBytes([encryptedKeys[1], iv, encryptor.update(MESSAGE), encryptor.final()]);
        expect(hex(execFileSync(program, ['open', cipher, keyFile], { input }))).toBe(hex(MESSAGE));

        const sealed = execFileSync(program, ['seal', cipher, keyFile], { input: MESSAGE });
        const parts = { cipher, encryptedKey: sealed.subarray(0, 256), iv: sealed.subarray(256, 256 + iv.length) };
        const decryptor = await unsafeEvpOpenInit(registry, rsa.key, parts);
        expect(concatBytes([decryptor.update(sealed.subarray(256 + iv.length)), decryptor.final()])).toEqual(MESSAGE);
      }
    });
  },
);

it("a forged key in OpenSSL's form fails only where forged data would", async () => {
  const { iv, encryptor } = await unsafeEvpSealInit(registry, [rsa.key.publicKey], 'aes-128-gcm');
  const decryptor = await unsafeEvpOpenInit(registry, rsa.key, {
    cipher: 'aes-128-gcm',
    encryptedKey: new Uint8Array(256).fill(1),
    iv,
  });
  decryptor.update(encryptor.final());
  expect(await failure(() => decryptor.final())).toBe('ERR_AUTHENTICATION');
});

describe('an envelope for a password', () => {
  const cheap = { password: 'sésame', memory: 16, passes: 1, lanes: 2 };
  const opening = (envelope, options) => open(registry, { password: 'sésame' }, envelope, options);

  it('opens with the password, or with a key beside it', async () => {
    const envelope = await seal(registry, [cheap, x25519.key.publicKey], MESSAGE);
    expect(hex(await opening(envelope))).toBe(hex(MESSAGE));
    expect(hex(await open(registry, x25519.key, envelope))).toBe(hex(MESSAGE));
    await expect(open(registry, { password: 'sesame' }, envelope)).rejects.toMatchObject({ code: 'ERR_BAD_PASSWORD' });
    await expect(opening(envelope, { aad: MESSAGE })).rejects.toMatchObject({ code: 'ERR_AUTHENTICATION' });
    await expect(opening(envelope, { maxMemory: 1024 })).rejects.toMatchObject({ code: 'ERR_LIMIT' });
  });

  it('is of version 2, and any other stays version 1', async () => {
    const [locked, plain] = await Promise.all([cheap, x25519.key.publicKey].map((to) => seal(registry, [to], MESSAGE)));
    expect([locked[7], plain[7]]).toEqual([2, 1]);
    await expect(opening(plain)).rejects.toMatchObject({ code: 'ERR_KEY_MISMATCH' });
  });

  it('takes neither an empty password nor two', async () => {
    for (const recipients of [
      [{ password: '' }],
      [{ password: undefined }],
      [cheap, cheap],
      [{ ...cheap, rounds: 9 }],
    ]) {
      await expect(seal(registry, recipients, MESSAGE)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
    }
  });

  // The file stands for what users have stored. Never make it again.
  const stored = readFileSync(new URL('fixtures/envelope-2/password.bin', import.meta.url));

  it('opens as it was stored', async () => expect(String(Buffer.from(await opening(stored)))).toBe('kept for good'));

  it('never opens once it is changed', async () => {
    for (const changed of mutations(stored)) {
      if (hex(changed) === hex(stored)) continue;
      await expect(opening(changed, { maxWork: 5000 })).rejects.toMatchObject({ name: 'CipherbayError' });
    }
  });
});
