import { bigIntToBytes, bytesToBigInt, concatBytes, fromHex } from '@cipherbay/core/bytes';
import {
  decodePoint,
  decodeSignature,
  describeCurve,
  describeKey,
  encodePoint,
  encodeSignature,
} from '@cipherbay/core/engine';
import { generateKey, importPrivateKey, importPublicKey, namedDhGroup } from '@cipherbay/core/keys';
import { describe, expect, it } from 'vitest';
import { mutations } from '../../../../test/support/mutate.ts';
import { CURVES, failure, hex, MESSAGE, onEachEngine, pair, registry } from './support.ts';
import { edwardsCurves } from '../../src/keys/math/edwards.ts';

const littleEndian = (value, size) => bigIntToBytes(value, size).reverse();
const element = (tag, content) => tag + (content.length < 256 ? '' : '81') + hex([content.length / 2]) + content;

describe.each(['dsa', 'p-256', 'p-521'])('a signature of %s', (name) => {
  async function signed() {
    const { key } = await pair(name);
    const params = { scheme: key.schemes[0], digest: 'sha256' };
    const [signature, order] = [
      await key.sign(params, MESSAGE),
      describeKey(key.publicKey.data).n ?? key.publicKey.data.parameters.q,
    ];
    return {
      signature,
      order,
      ...decodeSignature(signature, order),
      verify: (bytes) => key.publicKey.verify(params, MESSAGE, bytes),
    };
  }

  it('is refused with r or s out of range', async () => {
    const { r, s, order, verify } = await signed();
    expect(await verify(encodeSignature(r, s))).toBe(true);
    const pairs = [
      [0n, s],
      [r, 0n],
      [0n, 0n],
      [order, s],
      [r, order],
      [r + order, s],
      [r, s + order],
      [r - order, s],
      [r, 0n - s],
    ];
    for (const [badR, badS] of pairs) expect(await verify(encodeSignature(badR, badS))).toBe(false);
  });

  it('is refused in any encoding but DER', async () => {
    const { r, s, verify } = await signed();
    const [x, y] = [r, s].map((value) => hex(bigIntToBytes(value)).replace(/^[89a-f]/, '00$&'));
    const [first, second] = [element('02', x), element('02', y)];
    const body = first + second;
    expect(await verify(fromHex(element('30', body)))).toBe(true);
    const faults = {
      'a trailing byte': `${element('30', body)}00`,
      'a third element': element('30', `${body}0500`),
      'a padded r': element('30', element('02', `00${x}`) + second),
      'a padded s': element('30', first + element('02', `00${y}`)),
      'a long length of r': element('30', `0281${first.slice(2)}${second}`),
      'a long length of the whole': `308200${hex([body.length / 2])}${body}`,
      'an indefinite length': `3080${body}0000`,
      'a SET': element('31', body),
      'no s': element('30', first),
      'an empty s': element('30', `${first}0200`),
      nothing: '',
    };
    for (const [fault, text] of Object.entries(faults)) expect(await verify(fromHex(text)), fault).toBe(false);
  });

  it('decodes, however it is damaged, only to values that encode as the same bytes', async () => {
    const { signature, order } = await signed();
    for (const bytes of mutations(signature, 1000)) {
      const decoded = decodeSignature(bytes, order);
      if (decoded) expect(hex(encodeSignature(decoded.r, decoded.s))).toBe(hex(bytes));
    }
  });
});

describe('ECDSA', () => {
  it.each(onEachEngine(...CURVES))(
    'accepts a one-byte r and s on $name in $engine',
    async ({ name: curve, engine }) => {
      // With a zero digest and s = r, verification compares r with the x of the public key itself.
      for (let x = 1n; ; x++) {
        const point = encodePoint(describeCurve(curve), { x, y: 0n }, true);
        if ((await failure(() => decodePoint(describeCurve(curve), point))) !== 'no failure') continue;
        const key = importPublicKey(registry, { type: 'ec', curve, point });
        const verify = (s) =>
          key.verifyDigest({ scheme: 'ecdsa', digest: 'sha256' }, new Uint8Array(32), encodeSignature(x, s), {
            engine,
          });
        expect([await verify(x), await verify(x + 1n)]).toEqual([true, false]);
        return;
      }
    },
  );
});

describe.each(CURVES)('a point of %s', (curve) => {
  const { p, gx: x, gy: y, size, n } = describeCurve(curve);
  const keyAt = (point) => importPublicKey(registry, { type: 'ec', curve, point });
  const good = encodePoint(describeCurve(curve), { x, y });

  it('is the same key compressed, hybrid or whole', async () => {
    const { key } = await pair(curve);
    for (const point of [encodePoint(describeCurve(curve), { x, y }, true), good.with(0, 6 + Number(y & 1n))]) {
      expect(keyAt(point).equals(keyAt(good))).toBe(true);
      expect(await key.derive(keyAt(point))).toEqual(key.publicKey.data.point.slice(1, 1 + size));
    }
    expect(keyAt(encodePoint(describeCurve(curve), { x, y: p - y }, true)).equals(keyAt(good))).toBe(false);
  });

  it('is refused off the curve, at infinity, unreduced or misshapen', async () => {
    const { key } = await pair(curve);
    const faults = [
      encodePoint(describeCurve(curve), { x, y: y + 1n }),
      encodePoint(describeCurve(curve), { x: 0n, y: 0n }),
      encodePoint(describeCurve(curve), { x: p, y }, true),
      ...(curve === 'p-521' ? [encodePoint(describeCurve(curve), { x, y: y + p })] : []),
      good.with(0, 7 - Number(y & 1n)),
      good.subarray(0, -1),
      Uint8Array.of(0),
      new Uint8Array(),
    ];
    for (const point of faults) {
      expect(await failure(key.derive(keyAt(point)))).toBe('ERR_INVALID_KEY');
      expect(
        await failure(keyAt(point).verify({ scheme: 'ecdsa', digest: 'sha256' }, MESSAGE, encodeSignature(1n, 1n))),
      ).toBe('ERR_INVALID_KEY');
    }
  });

  it('does not come from a scalar of 0 or n', async () => {
    for (const value of [0n, n]) {
      expect(await failure(importPrivateKey(registry, { type: 'ec', curve, scalar: bigIntToBytes(value, size) }))).toBe(
        'ERR_INVALID_KEY',
      );
    }
  });
});

describe.each(onEachEngine('ed25519', 'ed448'))('$name in $engine', ({ name: type, engine }) => {
  const { p, order } = edwardsCurves[type];
  const size = type === 'ed448' ? 57 : 32;
  const verify = (key, signature) => key.verify({ scheme: 'eddsa' }, MESSAGE, signature, { engine });

  it('refuses an S that is not reduced (RFC 8032 section 5.1.7)', async () => {
    const { key } = await pair(type);
    const signature = await key.sign({ scheme: 'eddsa' }, MESSAGE);
    const s = bytesToBigInt(signature.slice(size).reverse());
    const withS = (value) => concatBytes([signature.subarray(0, size), littleEndian(value, size)]);
    expect([await verify(key.publicKey, withS(s)), await verify(key.publicKey, withS(s + order))]).toEqual([
      true,
      false,
    ]);
  });

  it('verifies nothing under a key of small order', async () => {
    const orderEight = type === 'ed25519' ? [0x7a03ac9277fdc74ec6cc392cfa53202a0f67100d760b3cba4fd84d3d706a17c7n] : [];
    for (const y of [0n, 1n, p - 1n, p + 1n, ...orderEight]) {
      const key = importPublicKey(registry, { type, publicKey: littleEndian(y, size) });
      expect(await verify(key, littleEndian(1n, 2 * size))).toBe(false);
      expect(await failure(key.check())).toBe('ERR_INVALID_KEY');
    }
  });
});

describe('key agreement', () => {
  it.each(onEachEngine('x25519', 'x448'))(
    'refuses each $name peer that gives zero, in $engine',
    async ({ name: type, engine }) => {
      const { key } = await pair(type);
      const { p } = edwardsCurves[type.replace('x', 'ed')];
      const orderEight = type === 'x25519' ? [0xb8495f16056286fdb1329ceb8d09da6ac49ff1fae35616aeb8413b7c7aebe0n] : [];
      for (const u of [0n, 1n, p - 1n, p, p + 1n, ...orderEight]) {
        const peer = importPublicKey(registry, { type, publicKey: littleEndian(u, type === 'x448' ? 56 : 32) });
        expect(await failure(key.derive(peer, { engine }))).toBe('ERR_INVALID_KEY');
      }
    },
  );

  it.each(onEachEngine('dh'))(
    'refuses DH values of 0, 1, p - 1 and beyond, or outside the subgroup, in $engine',
    async ({ engine }) => {
      // Without q, as PKCS#3 carries it: the group is known by its prime.
      const { p, g } = namedDhGroup('dh_1024_160');
      const domain = { type: 'dh', parameters: { p, g } };
      const key = await generateKey(registry, domain, { engine });
      const derive = (y) => failure(key.derive(importPublicKey(registry, { ...domain, y }), { engine }));
      expect(await derive(g)).toBe('no failure');
      for (const y of [0n, 1n, p - 1n, p, p + g, -g, p - g, 2n]) expect(await derive(y)).toBe('ERR_INVALID_KEY');
    },
  );

  it('refuses a peer on another curve or in another group, and a key of the wrong kind', async () => {
    const [p256, k256, dh, ed] = await Promise.all(
      ['p-256', 'secp256k1', 'dh', 'ed25519'].map(async (name) => (await pair(name)).key),
    );
    const other = await generateKey(registry, { type: 'dh', parameters: namedDhGroup('ffdhe2048') });
    expect(await failure(p256.derive(k256.publicKey))).toBe('ERR_KEY_MISMATCH');
    expect(await failure(dh.derive(other.publicKey))).toBe('ERR_KEY_MISMATCH');
    expect(await failure(ed.derive(ed.publicKey))).toBe('ERR_KEY_USAGE');
    expect(await failure(p256.sign({ scheme: 'ecdh' }, MESSAGE))).toBe('ERR_KEY_USAGE');
  });

  it('refuses an ML-KEM key that is not reduced, and a ciphertext of another length', async () => {
    const key = await generateKey(registry, { type: 'ml-kem-512' });
    const publicKey = key.publicKey.data.publicKey.slice().fill(0xff, 765, 768);
    expect(await failure(importPublicKey(registry, { type: key.type, publicKey }).encapsulate())).toBe(
      'ERR_INVALID_KEY',
    );
    expect(await failure(key.decapsulate(new Uint8Array(767)))).toBe('ERR_DATA_LENGTH');
  });
});
