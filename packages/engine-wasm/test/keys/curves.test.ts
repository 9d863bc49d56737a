import { createECDH } from 'node:crypto';
import { bigIntToBytes, bytesToBigInt, concatBytes } from '@cipherbay/core/bytes';
import { describeCurve, encodeSignature, mod, modInverse } from '@cipherbay/core/engine';
import { generateKey, importPrivateKey, importPublicKey } from '@cipherbay/core/keys';
import { weierstrass } from '@noble/curves/abstract/weierstrass.js';
import { ed25519, ED25519_TORSION_SUBGROUP, x25519 } from '@noble/curves/ed25519.js';
import { describe, expect, it } from 'vitest';
import { curve25519 } from '../../src/generated/curve25519.ts';
import { wasmEngine } from '../../src/index.ts';
import { Regions } from '../../src/keys/regions.ts';
import { hex, pattern } from '../support.ts';
import { node, wasm } from './support.ts';

const ECDSA = { scheme: 'ecdsa', digest: 'sha256' } as const;
const EDDSA = { scheme: 'eddsa' } as const;
const littleEndian = (value: bigint) => bigIntToBytes(value, 32).reverse();

describe.each([
  ['p-256', 'prime256v1'],
  ['p-384', 'secp384r1'],
  ['p-521', 'secp521r1'],
  ['secp256k1', 'secp256k1'],
  ['brainpoolp256r1', 'brainpoolP256r1'],
])('%s', (curve, nodeName) => {
  const { p, n, a, b, size, bits, gx, gy } = describeCurve(curve);
  const keyOf = (d: bigint) => importPrivateKey(wasm, { type: 'ec', curve, scalar: bigIntToBytes(d, size) });
  const repeated = (digit: string) => BigInt(`0b${digit.repeat(Math.floor((bits - 1) / 5))}`);

  it('multiplies by scalars whose windows are at their limits, before and after it has a table', async () => {
    const peer = await generateKey(node, { type: 'ec', curve });
    const patterns = ['10000', '01111', '11111', '10001'].map(repeated);
    for (const d of [1n, n - 1n, 2n, 16n, 17n, 32n, n - 2n, n - 16n, n - 32n, n >> 1n, ...patterns, 1n, n - 1n]) {
      const reference = createECDH(nodeName);
      reference.setPrivateKey(bigIntToBytes(d, size));
      const key = await keyOf(d);
      expect(hex(key.publicKey.data.point)).toBe(reference.getPublicKey('hex'));
      expect(hex(await key.derive(peer.publicKey))).toBe(hex(reference.computeSecret(peer.publicKey.data.point)));
    }
  });

  it.each(['sha1', 'sha256', 'sha512'])('exchanges %s signatures with node:crypto', async (digest) => {
    for (let i = 0; i < 4; i++) {
      const [params, message] = [{ scheme: 'ecdsa', digest }, pattern(50, i)];
      const ours = await generateKey(wasm, { type: 'ec', curve });
      const theirs = await importPrivateKey(node, ours.export());
      expect(await theirs.publicKey.verify(params, message, await ours.sign(params, message))).toBe(true);
      const signature = await theirs.sign(params, message);
      expect(await ours.publicKey.verify(params, message, signature)).toBe(true);
      expect(await ours.publicKey.verify(params, message.subarray(1), signature)).toBe(false);
    }
  });

  it('verifies when the two multiples are the same point, and refuses when they cancel', async () => {
    // With the nonce 1, r is the generator's x. The multiples are e/s and r*d/s times the generator.
    const digest = pattern(32);
    const [e, r] = [bytesToBigInt(digest), gx % n];
    const d = mod(e * modInverse(r, n), n);
    const signature = encodeSignature(r, mod(2n * e, n));
    expect(await (await keyOf(d)).publicKey.verifyDigest(ECDSA, digest, signature)).toBe(true);
    expect(await (await keyOf(n - d)).publicKey.verifyDigest(ECDSA, digest, signature)).toBe(false);
  });

  it('takes r for the x of a point modulo n, and not for what it wraps to modulo p', async () => {
    const Point = weierstrass({ p, n, h: 1n, a: mod(a, p), b, Gx: gx, Gy: gy });
    function pointFrom(x: bigint) {
      try {
        return Point.fromBytes(Uint8Array.of(2, ...bigIntToBytes(x, size)));
      } catch {
        return pointFrom(x + 1n);
      }
    }
    // With s = 1, the key that makes the sum come out as a given point is (point - eG) / r.
    function verifies(sum, r: bigint) {
      const key = sum.subtract(Point.BASE.multiply(bytesToBigInt(pattern(32)) % n)).multiply(modInverse(r, n));
      const publicKey = importPublicKey(wasm, { type: 'ec', curve, point: key.toBytes(false) });
      return publicKey.verifyDigest(ECDSA, pattern(32), encodeSignature(r, 1n));
    }
    const [aboveN, small] = [pointFrom(n + 1n), pointFrom(1n)];
    expect(await verifies(aboveN, aboveN.x - n)).toBe(true);
    expect(await verifies(small, small.x + p - n)).toBe(false);
  });

  it('verifies whatever digits the multiple of the key has', async () => {
    // With the nonce 1, s is e + rd, and the key is multiplied by r/s.
    const [key, r] = [await keyOf(7n), gx % n];
    for (const multiple of [1n, 15n, 17n, 31n, 32n, 2n ** 200n, n - 1n, ...['10001', '01111', '11111'].map(repeated)]) {
      const s = mod(r * modInverse(multiple, n), n);
      const digest = bigIntToBytes(mod(s - 7n * r, n) << BigInt(8 * size - bits), size);
      const operations = await wasmEngine().keys[curve].importPublic(key.publicKey.data);
      expect(await operations.verifyDigest(ECDSA, digest, encodeSignature(r, s), {})).toBe(true);
    }
  });

  it('signs a digest of zeros or of ones, and never twice alike', async () => {
    const key = await keyOf(n - 1n);
    for (const digest of [new Uint8Array(32), new Uint8Array(32).fill(255)]) {
      const signature = await key.signDigest(ECDSA, digest);
      expect(await key.publicKey.verifyDigest(ECDSA, digest, signature)).toBe(true);
      expect(await key.signDigest(ECDSA, digest)).not.toEqual(signature);
    }
  });

  it('refuses a point off the curve even when core has not looked at it', async () => {
    const data = (await keyOf(5n)).export();
    const operations = await wasmEngine().keys[curve].importPrivate(data);
    const point = data.point.with(-1, data.point.at(-1) ^ 1);
    expect(() => operations.derive({ ...data, point }, {})).toThrow('not a point');
  });
});

describe('x25519', () => {
  const P = 2n ** 255n - 19n;

  it('agrees with noble, on coordinates that are unreduced or on the twist too', async () => {
    const edges = [2n, 9n, P - 2n, P + 2n, 2n ** 255n - 1n, 2n ** 256n - 1n, 2n ** 255n + 9n].map(littleEndian);
    const secrets = [new Uint8Array(32), new Uint8Array(32).fill(255), pattern(32), pattern(32, 1), pattern(32, 2)];
    for (const privateKey of secrets) {
      const key = await importPrivateKey(wasm, { type: 'x25519', privateKey });
      expect(key.publicKey.data.publicKey).toEqual(x25519.getPublicKey(privateKey));
      for (const publicKey of [...edges, pattern(32, privateKey[0])]) {
        const secret = await key.derive(importPublicKey(wasm, { type: 'x25519', publicKey }));
        expect(secret).toEqual(x25519.getSharedSecret(privateKey, publicKey));
      }
    }
  });

  it.each([0n, 1n, P - 1n, P, P + 1n])('refuses the small-order coordinate %i', async (u) => {
    const key = await generateKey(wasm, { type: 'x25519' });
    const peer = importPublicKey(wasm, { type: 'x25519', publicKey: littleEndian(u) });
    await expect(key.derive(peer)).rejects.toMatchObject({ code: 'ERR_INVALID_KEY' });
  });
});

describe('ed25519', () => {
  const verify = (publicKey, message, signature) =>
    importPublicKey(wasm, { type: 'ed25519', publicKey }).verify(EDDSA, message, signature);

  it.each([0, 1, 63, 64, 96, 1000, 32_704, 70_000])('signs %i bytes as node:crypto does', async (length) => {
    const [privateKey, message] = [pattern(32, length), pattern(length)];
    const [ours, theirs] = await Promise.all(
      [wasm, node].map((on) => importPrivateKey(on, { type: 'ed25519', privateKey })),
    );
    const signature = await ours.sign(EDDSA, message);
    expect(hex(signature)).toBe(hex(await theirs.sign(EDDSA, message)));
    expect(ours.publicKey.equals(theirs.publicKey)).toBe(true);
    expect(await ours.publicKey.verify(EDDSA, message, signature)).toBe(true);
    for (const at of [0, 31, 32]) {
      expect(await ours.publicKey.verify(EDDSA, message, signature.with(at, signature[at] ^ 0x80))).toBe(false);
    }
  });

  it('signs for the public key that its secret gives, whatever the key says', async () => {
    const privateKey = pattern(32);
    const key = await importPrivateKey(wasm, { type: 'ed25519', privateKey, publicKey: pattern(32, 1) });
    expect(await key.sign(EDDSA, pattern(9))).toEqual(ed25519.sign(pattern(9), privateKey));
  });

  it('takes as keys just the encodings that noble decodes strictly, apart from those of small order', () => {
    const regions = new Regions(curve25519);
    const P = 2n ** 255n - 19n;
    const encodings = [0n, P, 2n ** 255n].flatMap((base) =>
      Array.from({ length: 19 }, (_, y) => littleEndian(base + BigInt(y))),
    );
    const ours = encodings.map((encoding) =>
      regions.run((kernel) => {
        regions.write('point', encoding);
        return kernel.decodeKey() === 1;
      }),
    );
    const isStrong = (key) =>
      ed25519.utils.isValidPublicKey(key, false) && !ed25519.Point.fromBytes(key).isSmallOrder();
    expect(ours).toEqual(encodings.map(isStrong));
    expect(new Set(ours).size).toBe(2);
  });

  it('refuses keys of small order, for which R = B and S = 1 would fit many messages', async () => {
    const signature = concatBytes([ed25519.Point.BASE.toBytes(), littleEndian(1n)]);
    for (const point of ED25519_TORSION_SUBGROUP) {
      for (let i = 0; i < 24; i++)
        expect(await verify(Buffer.from(point, 'hex'), pattern(4, i), signature)).toBe(false);
    }
  });
});
