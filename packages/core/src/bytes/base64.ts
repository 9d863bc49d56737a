import { checkArgument } from '../arguments.ts';
import { CipherbayError } from '../errors.ts';
import { checkBytes } from './checks.ts';
import { concatBytes } from './bytes.ts';
import type { Bytes } from './data.ts';
import { decodeUtf8, encodeUtf8 } from './text.ts';

const ALPHABET = /* @__PURE__ */ encodeUtf8('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/');
const [SPACE, PAD, INVALID] = [64, 65, 66];
const VALUES = /* @__PURE__ */ (() => {
  const values = new Uint8Array(256).fill(INVALID);
  ALPHABET.forEach((code, value) => (values[code] = value));
  for (const code of encodeUtf8(' \t\r\n\f\v')) values[code] = SPACE;
  values[0x2d] = 62; // '-' and '_' are the URL-safe alphabet, RFC 4648 section 5.
  values[0x5f] = 63;
  values[0x3d] = PAD;
  return values;
})();

export function checkLineLength(lineLength: number): void {
  if (Number.isSafeInteger(lineLength) && lineLength >= 0 && lineLength % 4 === 0) return;
  throw new CipherbayError(
    'ERR_INVALID_ARGUMENT',
    `a base64 line length must be 0 or a positive multiple of 4, not ${lineLength}`,
  );
}

/** Base64 as ASCII bytes. With a `lineLength` (a multiple of 4), every line ends in a newline, the last too. */
export function encodeBase64(bytes: Uint8Array, lineLength = 0): Uint8Array {
  checkLineLength(lineLength);
  const characters = 4 * Math.ceil(checkBytes(bytes, 'data').length / 3);
  const text = new Uint8Array(characters + (lineLength && Math.ceil(characters / lineLength)));
  for (let i = 0, at = 0, column = 0; i < bytes.length; i += 3) {
    const left = bytes.length - i;
    const group = (bytes[i]! << 16) | (left > 1 ? bytes[i + 1]! << 8 : 0) | (left > 2 ? bytes[i + 2]! : 0);
    text[at++] = ALPHABET[group >> 18]!;
    text[at++] = ALPHABET[(group >> 12) & 63]!;
    text[at++] = left > 1 ? ALPHABET[(group >> 6) & 63]! : 0x3d;
    text[at++] = left > 2 ? ALPHABET[group & 63]! : 0x3d;
    column += 4;
    if (lineLength && (column === lineLength || left <= 3)) {
      text[at++] = 0x0a;
      column = 0;
    }
  }
  return text;
}

/** Decodes base64 in pieces. It skips white space, takes either alphabet, and does not need the padding. */
export class Base64Decoder {
  #group = 0;
  #held = 0;
  #offset = 0;

  update(text: Uint8Array): Uint8Array {
    const bytes = new Uint8Array(Math.ceil((3 * checkBytes(text, 'base64').length) / 4) + 1);
    let group = this.#group;
    let held = this.#held;
    let length = 0;
    for (let i = 0; i < text.length; i++) {
      const value = VALUES[text[i]!]!;
      if (value < SPACE) {
        group = (group << 6) | value;
        if (held > 0) bytes[length++] = group >> (6 - 2 * held);
        held = (held + 1) & 3;
      } else if (value === PAD && held !== 1) {
        held = 0;
      } else if (value !== SPACE) {
        throw new CipherbayError('ERR_MALFORMED', `invalid base64 character at offset ${this.#offset + i}`);
      }
    }
    this.#group = group;
    this.#held = held;
    this.#offset += text.length;
    return bytes.subarray(0, length);
  }

  final(): Uint8Array {
    if (this.#held === 1) throw new CipherbayError('ERR_MALFORMED', 'base64 data is truncated');
    return new Uint8Array(0);
  }
}

/** Padded base64; see {@link encodeBase64} for `lineLength`. */
export function toBase64(bytes: Uint8Array, lineLength = 0): string {
  return decodeUtf8(encodeBase64(bytes, lineLength));
}

/** Reads what {@link Base64Decoder} reads. */
export function fromBase64(text: string | Uint8Array): Bytes {
  checkArgument(text, 'text', 'string', 'bytes');
  const decoder = new Base64Decoder();
  return concatBytes([decoder.update(typeof text === 'string' ? encodeUtf8(text) : text), decoder.final()]);
}
