import { createCipheriv } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { wasmEngine } from '../src/index.ts';
import { hex, pattern } from './support.ts';

const registry = createRegistry([wasmEngine()]);
const eachKeySize = (...modes) => modes.flatMap((mode) => [128, 192, 256].map((bits) => `aes-${bits}-${mode}`));

/** Around a block, a batch and the most that one call takes. */
const LENGTHS = [
  0, 1, 15, 16, 17, 48, 49, 63, 64, 65, 111, 112, 113, 128, 129, 191, 192, 193, 256, 257, 1023, 1024, 1025, 1217,
  16_639, 16_640, 16_641, 40_000,
];
const pieces = fc.array(fc.oneof(fc.nat(40), fc.nat(300), fc.nat(35_000)), { maxLength: 6 });

function reference(name, key, iv, data, aad?) {
  const cipher = createCipheriv(name, key, iv);
  if (aad) cipher.setAAD(aad);
  return Buffer.concat([cipher.update(data), cipher.final(), ...(aad ? [cipher.getAuthTag()] : [])]);
}

/** Feeds `data` in pieces of these lengths and then the rest, and calls `between` after each. */
function stream(context, data, lengths, between) {
  let at = 0;
  const output = [...lengths, data.length].map((length) => {
    between();
    return context.update(data.subarray(at, (at += length)));
  });
  return hex(Buffer.concat([...output, context.final()]));
}

describe.each([...eachKeySize('ecb', 'cbc', 'ctr'), 'aes-128-ofb', 'chacha20'])('%s', (name) => {
  const cipher = registry.cipher(name);
  const [key, iv] = [pattern(cipher.info.keyLength, 1), pattern(cipher.info.ivLength, 2)];

  it('agrees with node:crypto in both directions', () => {
    for (const data of LENGTHS.map((length) => pattern(length))) {
      const expected = reference(name, key, iv, data);
      expect(hex(cipher.encrypt(key, iv, data))).toBe(hex(expected));
      expect(hex(cipher.decrypt(key, iv, expected))).toBe(hex(data));
    }
  });

  it('streams in any pieces while another key uses the kernel', () => {
    const other = () => cipher.encrypt(pattern(key.length, 3), iv, pattern(150));
    const property = fc.property(pieces, (lengths) => {
      const data = pattern(lengths.reduce((a, b) => a + b, 7));
      const expected = reference(name, key, iv, data);
      expect(stream(cipher.createEncryptor(key, iv), data, lengths, other)).toBe(hex(expected));
      expect(stream(cipher.createDecryptor(key, iv), expected, lengths, other)).toBe(hex(data));
    });
    fc.assert(property, { numRuns: 10 });
  });
});

it.each([
  ['aes-128-ctr', '000000000000000000000000fffffffd'],
  ['aes-128-ctr', '0000000000000000fffffffffffffff7'],
  ['aes-128-ctr', 'fffffffffffffffffffffffffffffffe'],
  ['chacha20', 'feffffff000000000000000000000000'],
  ['chacha20', 'fbffffff070000000000000000000000'],
])('carries the counter of %s from %s as OpenSSL does', (name, start) => {
  const cipher = registry.cipher(name);
  const [key, iv, data] = [pattern(cipher.info.keyLength), Buffer.from(start, 'hex'), pattern(700)];
  expect(hex(cipher.encrypt(key, iv, data))).toBe(hex(reference(name, key, iv, data)));
});

describe.each([...eachKeySize('gcm'), 'chacha20-poly1305'])('%s', (name) => {
  const aead = registry.aead(name);
  const [secret, nonce] = [pattern(aead.info.keyLength, 1), pattern(12, 2)];
  const key = aead.withKey(secret);

  it('agrees with node:crypto for any lengths of text and associated data', () => {
    for (const [i, length] of LENGTHS.entries()) {
      const [data, aad] = [pattern(length), pattern(LENGTHS[(7 * i + 3) % LENGTHS.length], 4)];
      const expected = reference(name, secret, nonce, data, aad);
      expect(hex(key.seal(nonce, data, aad))).toBe(hex(expected));
      expect(hex(key.open(nonce, expected, aad))).toBe(hex(data));
    }
  });

  it('refuses a message with any byte changed', () => {
    const sealed = key.seal(nonce, pattern(20));
    for (const at of sealed.keys()) {
      expect(() => key.open(nonce, sealed.with(at, sealed[at] ^ 1))).toThrow(
        expect.objectContaining({ code: 'ERR_AUTHENTICATION' }),
      );
    }
  });

  it('streams in any pieces while another key uses the kernel', () => {
    const other = () => aead.withKey(pattern(secret.length, 3)).seal(nonce, pattern(150));
    const property = fc.property(pieces, fc.nat(40), (lengths, aadLength) => {
      const [data, aad] = [pattern(lengths.reduce((a, b) => a + b, 0)), pattern(aadLength, 4)];
      const expected = reference(name, secret, nonce, data, aad);
      expect(stream(key.createSealer(nonce, { aad }), data, lengths, other)).toBe(hex(expected));
      expect(stream(key.createOpener(nonce, { aad }), expected, lengths, other)).toBe(hex(data));
    });
    fc.assert(property, { numRuns: 10 });
  });
});

describe('GCM', () => {
  const [secret, data, aad] = [pattern(16), pattern(300, 1), pattern(5, 2)];

  it('takes every length of nonce, and short tags', () => {
    const key = registry.aead('aes-128-gcm').withKey(secret, { tagLength: 12 });
    for (let length = 1; length <= 128; length++) {
      const nonce = pattern(length, 3);
      const expected = reference('aes-128-gcm', secret, nonce, data, aad).subarray(0, -4);
      expect(hex(key.seal(nonce, data, aad))).toBe(hex(expected));
      expect(hex(key.open(nonce, expected, aad))).toBe(hex(data));
    }
  });

  it('wraps its counter within 32 bits', () => {
    // A 16-byte nonce N gives the counter N H^2 + 128 H, which is solved here for a counter about to wrap.
    const multiply = (x, y) => {
      let product = 0n;
      for (let bit = 127n; bit >= 0n; bit--, y = (y >> 1n) ^ ((y & 1n) * (0xe1n << 120n)))
        product ^= ((x >> bit) & 1n) * y;
      return product;
    };
    const h = BigInt(`0x${hex(reference('aes-128-ecb', secret, null, new Uint8Array(16)).subarray(0, 16))}`);
    let inverse = 1n << 127n;
    for (let i = 1, square = h; i < 128; i++) inverse = multiply(inverse, (square = multiply(square, square)));
    const solution = multiply(multiply(0xfffffffcn, inverse) ^ 128n, inverse);
    const nonce = Buffer.from(solution.toString(16).padStart(32, '0'), 'hex');

    const zeros = new Uint8Array(300);
    const expected = reference('aes-128-gcm', secret, nonce, zeros, aad);
    expect(BigInt(`0x${hex(expected.subarray(48, 64))}`)).toBe(h);
    const key = registry.aead('aes-128-gcm').withKey(secret);
    expect(hex(key.seal(nonce, zeros, aad))).toBe(hex(expected));
    expect(stream(key.createSealer(nonce, { aad }), zeros, [50], () => {})).toBe(hex(expected));
  });
});

describe('Poly1305', () => {
  const number = (bytes) => BigInt(`0x0${hex(bytes.toReversed())}`);

  /** RFC 8439 section 2.5.1. */
  function definition(key, message) {
    const r = number(key.subarray(0, 16)) & 0x0ffffffc0ffffffc0ffffffc0fffffffn;
    let sum = 0n;
    for (let at = 0; at < message.length; at += 16) {
      sum = ((sum + number(Uint8Array.of(...message.subarray(at, at + 16), 1))) * r) % (2n ** 130n - 5n);
    }
    return BigInt.asUintN(128, sum + number(key.subarray(16)));
  }
  const tag = (key, message) => number(registry.mac('poly1305').withKey(key).compute(message));

  it('follows its definition on bytes that provoke carries', () => {
    const byte = fc.oneof(fc.constantFrom(0, 1, 0xfb, 0xff, 0xff, 0xff), fc.nat(255));
    const bytes = (minLength, maxLength) =>
      fc.array(byte, { minLength, maxLength, size: 'max' }).map((list) => Uint8Array.from(list));
    const property = fc.property(bytes(32, 32), bytes(0, 200), (key, message) => {
      expect(tag(key, message)).toBe(definition(key, message));
    });
    fc.assert(property, { numRuns: 300 });
  });

  it('does not overflow with the largest key and blocks', () => {
    const [key, message] = [32, 4096].map((length) => new Uint8Array(length).fill(0xff));
    expect(tag(key, message)).toBe(definition(key, message));
  });

  it('reduces sums on either side of the prime', () => {
    for (const r of [1, 2, 4]) {
      for (let low = 0xf0; low <= 0xff; low++) {
        for (const length of [16, 32, 48]) {
          const key = new Uint8Array(32).fill(0xff, 16).with(0, r);
          const message = new Uint8Array(length).fill(0xff).with(0, low);
          expect(tag(key, message)).toBe(definition(key, message));
        }
      }
    }
  });
});
