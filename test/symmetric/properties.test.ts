import * as crypto from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { jsEngine } from '@cipherbay/engine-js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { anyBytes, anyPieces, hex, js, offered, registries, streamed } from './engines.ts';

const holds = (arbitraries, property) => fc.assert(fc.property(...arbitraries, property), { numRuns: 12 });
const inNode = (list) => (info) => [info.name, ...info.aliases].find((name) => list.includes(name));
const [nodeDigest, nodeCipher] = [
  inNode(crypto.getHashes()),
  inNode(crypto.getCiphers().map((name) => name.toLowerCase())),
];
const cutLike = (pieces, bytes) => [bytes.subarray(0, pieces[0]?.length ?? 0), bytes.subarray(pieces[0]?.length ?? 0)];

// This engine has primitives alone, so all that it offers is built by core.
const { blockCiphers, ciphers, macs, digests } = jsEngine();
const primitives = createRegistry([
  {
    id: 'primitives',
    name: 'Primitives',
    digests: { sha256: { create: () => digests.sha256.create() }, sha512: { create: () => digests.sha512.create() } },
    blockCiphers: { aes: blockCiphers.aes },
    ciphers: { chacha20: ciphers.chacha20 },
    macs: { poly1305: macs.poly1305 },
  },
]);

describe.each([...registries, ['core', primitives]])('%s beside node:crypto', (_id, registry) => {
  const known = offered(registry, 'digest').filter(nodeDigest);

  it('hashes the same, in any pieces', () => {
    for (const { name, xof, size } of known) {
      holds([anyPieces, xof ? fc.integer({ min: 1, max: 500 }) : fc.constant(size)], (pieces, outputLength) => {
        const expected = crypto.createHash(name, { outputLength }).update(Buffer.concat(pieces)).digest('hex');
        const context = pieces.reduce((sofar, piece) => sofar.update(piece).clone(), registry.digest(name).create());
        expect(hex(context.final(outputLength)), name).toBe(expected);
        expect(hex(registry.digest(name).hash(Buffer.concat(pieces), outputLength)), name).toBe(expected);
      });
    }
  });

  it('gives the same HMAC, HKDF and PBKDF2', () => {
    for (const { name } of known.filter(({ xof }) => !xof)) {
      holds([anyBytes(1, 200), anyBytes(0, 200), fc.integer({ min: 1, max: 150 })], (key, data, length) => {
        const rounds = 1 + (length % 5);
        expect(hex(registry.hmac(name).withKey(key).compute(data)), name).toBe(
          crypto.createHmac(name, key).update(data).digest('hex'),
        );
        expect(hex(registry.hkdf(name).derive(data, key, data, length)), name).toBe(
          hex(Buffer.from(crypto.hkdfSync(name, key, data, data, length))),
        );
        expect(hex(registry.pbkdf2(name).derive(key, data, rounds, length)), name).toBe(
          hex(crypto.pbkdf2Sync(key, data, rounds, length, name)),
        );
      });
    }
  });

  it('encrypts and decrypts the same, in any pieces', () => {
    for (const info of offered(registry, 'cipher').filter(
      (cipher) => nodeCipher(cipher) && !cipher.mode.startsWith('wrap'),
    )) {
      const cipher = registry.cipher(info.name);
      const anyMessage = info.mode === 'cfb1' ? fc.array(anyBytes(0, 20), { maxLength: 3 }) : anyPieces;
      holds([anyBytes(info.keyLength), anyBytes(info.ivLength), anyMessage], (key, iv, pieces) => {
        const expected = streamed(crypto.createCipheriv(info.name, key, iv), pieces);
        expect(streamed(cipher.createEncryptor(key, iv), pieces), info.name).toBe(expected);
        expect(
          streamed(cipher.createDecryptor(key, iv), cutLike(pieces, Buffer.from(expected, 'hex'))),
          info.name,
        ).toBe(hex(...pieces));
      });
    }
  });

  it('wraps keys that the other unwraps', () => {
    for (const info of offered(registry, 'cipher').filter(({ mode }) => mode.startsWith('wrap'))) {
      const cipher = registry.cipher(info.name);
      const anyKey = anyBytes(info.mode === 'wrap' ? 16 : 1, 400).map((bytes) =>
        bytes.subarray(info.mode === 'wrap' ? bytes.length % 8 : 0),
      );
      holds([anyBytes(info.keyLength), anyBytes(info.ivLength), anyKey], (key, iv, secret) => {
        const name = nodeCipher(info);
        expect(hex(crypto.createDecipheriv(name, key, iv).update(cipher.encrypt(key, iv, secret)))).toBe(hex(secret));
        expect(cipher.decrypt(key, iv, crypto.createCipheriv(name, key, iv).update(secret))).toEqual(secret);
      });
    }
  });

  it('seals and opens the same, with any size of nonce and tag', () => {
    for (const { name, keyLength, nonceLength, nonceLengthRange, tagLengths } of offered(registry, 'aead')) {
      if (!crypto.getCiphers().includes(name)) continue;
      const anyNonce = fc.oneof(anyBytes(nonceLength), anyBytes(...nonceLengthRange));
      holds(
        [anyBytes(keyLength), anyNonce, anyBytes(0, 300), anyPieces, fc.constantFrom(...tagLengths)],
        (bytes, nonce, aad, pieces, tagLength) => {
          const message = Buffer.concat([Buffer.alloc(1), ...pieces]);
          const theirs = crypto
            .createCipheriv(name, bytes, nonce, { authTagLength: tagLength })
            .setAAD(aad, { plaintextLength: message.length });
          const sealed = Buffer.concat([theirs.update(message), theirs.final(), theirs.getAuthTag()]);
          const key = registry.aead(name).withKey(bytes, { tagLength });
          expect(hex(key.seal(nonce, message, aad)), name).toBe(hex(sealed));
          expect(streamed(key.createSealer(nonce, { aad }), [Buffer.alloc(1), ...pieces]), name).toBe(hex(sealed));
          expect(hex(key.open(nonce, sealed, aad)), name).toBe(hex(message));
          expect(streamed(key.createOpener(nonce, { aad }), cutLike(pieces, sealed)), name).toBe(hex(message));
        },
      );
    }
  });

  it("carries ChaCha20's counter and CTR's as OpenSSL does", () => {
    holds([anyBytes(32), anyBytes(16), fc.integer({ min: 0xf6, max: 0xff }), anyPieces], (key, iv, last, pieces) => {
      const ivs = {
        chacha20: iv.slice().fill(0xff, 0, 4).fill(last, 0, 1),
        'aes-256-ctr': iv
          .slice()
          .fill(0xff, last % 13)
          .fill(last, 15),
      };
      for (const [name, edge] of Object.entries(ivs)) {
        expect(streamed(registry.cipher(name).createEncryptor(key, edge), pieces), name).toBe(
          streamed(crypto.createCipheriv(name, key, edge), pieces),
        );
      }
    });
  });
});

describe.each([...registries.slice(1), ['core', primitives]])('%s beside js', (_id, registry) => {
  it('gives the same CMAC, GMAC and other MACs, in any pieces', () => {
    holds([anyBytes(32), anyBytes(1, 20), anyPieces], (key, nonce, pieces) => {
      const keyed = (from) => [
        from.cmac('aes-256-cbc').withKey(key),
        from.gmac('aes-256-gcm').withKey(key, { nonce }),
        ...Object.keys(registry.engines[0].init().macs ?? {}).map((name) => from.mac(name).withKey(key)),
      ];
      const tags = keyed(registry).map((mac) =>
        hex(pieces.reduce((context, piece) => context.update(piece), mac.create()).final()),
      );
      expect(tags).toEqual(keyed(js).map((mac) => hex(mac.compute(Buffer.concat(pieces)))));
    });
  });
});

it('js derives the same scrypt keys as node:crypto', () => {
  const small = fc.integer({ min: 1, max: 5 });
  holds([anyBytes(0, 80), anyBytes(0, 80), small, small, small], (password, salt, bits, r, p) => {
    const cost = { N: 2 ** bits, r, p };
    expect(hex(js.scrypt().derive(password, salt, cost, 50))).toBe(hex(crypto.scryptSync(password, salt, 50, cost)));
  });
});
