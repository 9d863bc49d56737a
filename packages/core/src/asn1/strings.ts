import { encodeUtf8 } from '../bytes/text.ts';
import { CipherbayError } from '../errors.ts';
import { describeTag, Tag } from './tags.ts';

const strictUtf8 = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const CHUNK = 4096;

/** What each narrow type may hold when we write it. T61String is Latin-1, as every implementation has it. */
const ALPHABETS: Readonly<Record<number, RegExp>> = {
  [Tag.NUMERIC_STRING]: /^[\d ]*$/,
  [Tag.PRINTABLE_STRING]: /^[A-Za-z\d '()+,\-./:=?]*$/,
  [Tag.IA5_STRING]: /^[\0-\x7f]*$/,
  [Tag.VISIBLE_STRING]: /^[ -~]*$/,
  [Tag.BMP_STRING]: /^[^\ud800-\udfff]*$/,
};

/** Whether the tag is one of the character string types. */
export function isStringTag(tag: number): boolean {
  return (
    tag === Tag.UTF8_STRING ||
    tag === Tag.BMP_STRING ||
    (tag >= Tag.NUMERIC_STRING && tag <= Tag.IA5_STRING) ||
    (tag >= Tag.GRAPHIC_STRING && tag <= Tag.UNIVERSAL_STRING)
  );
}

const widthOf = (tag: number): number => (tag === Tag.BMP_STRING ? 2 : tag === Tag.UNIVERSAL_STRING ? 4 : 1);

function isAscii(bytes: Uint8Array, start: number, end: number): boolean {
  for (let i = start; i < end; i++) if (bytes[i]! > 0x7f) return false;
  return true;
}

/**
 * The text of a string's content octets, or nothing if they are not valid. Narrow types are read as Latin-1 whatever
 * their alphabet, since real certificates put `*`, `@` and `&` in PrintableString.
 */
export function decodeString(tag: number, bytes: Uint8Array, start = 0, end = bytes.length): string | undefined {
  if (tag === Tag.UTF8_STRING && (end - start > 64 || !isAscii(bytes, start, end))) {
    try {
      return strictUtf8.decode(bytes.subarray(start, end));
    } catch {
      return undefined;
    }
  }
  const width = widthOf(tag);
  if ((end - start) % width) return undefined;
  let text = '';
  for (let at = start; at < end;) {
    const codes = [];
    while (at < end && codes.length < CHUNK) {
      let code = bytes[at++]!;
      for (let i = 1; i < width; i++) code = code * 256 + bytes[at++]!;
      if (code > 0x10ffff) return undefined;
      codes.push(code);
    }
    text += width === 4 ? String.fromCodePoint(...codes) : String.fromCharCode(...codes);
  }
  return text;
}

/** Whether a string type can hold the text. */
export function fitsString(tag: number, text: string): boolean {
  if (tag === Tag.UTF8_STRING || tag === Tag.UNIVERSAL_STRING) return true;
  return isStringTag(tag) && (ALPHABETS[tag] ?? /^[\0-\xff]*$/).test(text);
}

/** UTF-16, big-endian: a BMPString as PKCS#12 extends it, with surrogate pairs. */
export function encodeUtf16(text: string): Uint8Array {
  const bytes = new Uint8Array(2 * text.length);
  const view = new DataView(bytes.buffer);
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i));
  return bytes;
}

/** The content octets of a string. Throws if the type cannot hold the text. */
export function encodeString(tag: number, text: string): Uint8Array {
  if (!fitsString(tag, text)) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the text has a character that ${describeTag(tag)} cannot hold`);
  }
  if (tag === Tag.UTF8_STRING) return encodeUtf8(text);
  if (tag === Tag.BMP_STRING) return encodeUtf16(text);
  const codes = Array.from(text, (character) => character.codePointAt(0)!);
  if (tag !== Tag.UNIVERSAL_STRING) return Uint8Array.from(codes);
  return Uint8Array.from(codes.flatMap((code) => [0, code >> 16, code >> 8, code]));
}
