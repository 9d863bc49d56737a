import * as bytes from '@cipherbay/core/bytes';
import { describe, expect, it } from 'vitest';

const code = (value) => expect.objectContaining({ code: value });

describe.each([
  ['a string', 'abc', 'xyz'],
  ['an ArrayBuffer', Uint8Array.of(1).buffer, Uint8Array.of(2, 3).buffer],
])('%s in the place of bytes', (_name, one, other) => {
  it.each(
    Object.entries({
      equalBytes: () => bytes.equalBytes(one, other),
      concatBytes: () => bytes.concatBytes([one]),
      copyBytes: () => bytes.copyBytes(one),
      toHex: () => bytes.toHex(one),
      toBase64: () => bytes.toBase64(one),
      bytesToBigInt: () => bytes.bytesToBigInt(one),
    }),
  )('is refused by %s', (_function, call) => {
    expect(call).toThrow(code('ERR_INVALID_ARGUMENT'));
  });
});

it('names what was given in the place of bytes or text', () => {
  expect(() => bytes.fromBase64(new ArrayBuffer(4))).toThrow('not ArrayBuffer');
  expect(() => bytes.encodeUtf8(undefined)).toThrow('not undefined');
});

it('reads colons in hex only between bytes', () => {
  expect(bytes.fromHex('0a:Ff:1020')).toEqual(Uint8Array.of(10, 255, 16, 32));
  expect(() => bytes.fromHex('1:2:3:4')).toThrow(code('ERR_MALFORMED'));
});

it('writes base64 only in lines of whole groups', () => {
  expect(bytes.toBase64(new Uint8Array(4), 4)).toBe('AAAA\nAA==\n');
  expect(() => bytes.toBase64(new Uint8Array(30), 10)).toThrow(code('ERR_INVALID_ARGUMENT'));
});
