// The value of one attribute of a name, under openssl-namedisplay-options(1).

import { parseAsn1, Tag } from '@cipherbay/core/asn1';
import { decodeString } from '@cipherbay/core/internal/encoding';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { SHOWN_AS_TEXT, storedBytes } from '@cipherbay/core/internal/formats';
import type { NameAttribute } from '../names/attribute.ts';
import { bytesAsText, upperHex } from './characters.ts';
import type { NameWord } from './style.ts';

type Words = ReadonlySet<NameWord>;

const TEXT_TAGS: readonly number[] = [...SHOWN_AS_TEXT, Tag.UNIVERSAL_STRING, Tag.BMP_STRING];

const ESCAPE_WORDS: readonly NameWord[] = ['esc_2253', 'esc_2254', 'esc_ctrl', 'esc_msb', 'use_quote'];

/** The bytes that OpenSSL keeps for a value. */
export function contentOf({ der }: NameAttribute): Uint8Array {
  return storedBytes(parseAsn1(der, { name: 'name attribute' }));
}

function typeName(tag: number): string {
  const name = Object.entries(Tag).find(([, value]) => value === tag)?.[0] ?? '(unknown)';
  return name.replace('_', tag <= Tag.OCTET_STRING ? ' ' : '');
}

/** The characters to print: code points, or bytes of UTF-8 if it was asked for. */
function unitsOf(content: Uint8Array, tag: number, words: Words): number[] {
  const text = decodeString(tag, content);
  if (text === undefined) return [...content];
  return words.has('utf8') ? [...encodeUtf8(text)] : Array.from(text, (character) => character.codePointAt(0)!);
}

const hexDigits = (code: number, width: number): string => code.toString(16).toUpperCase().padStart(width, '0');

function escapeUnits(units: readonly number[], words: Words): string {
  let needsQuotes = false;
  const escape = (code: number, i: number): string => {
    if (code > 0xff) return code > 0xffff ? `\\W${hexDigits(code, 8)}` : `\\U${hexDigits(code, 4)}`;
    const character = String.fromCharCode(code);
    const special = i === units.length - 1 ? ' ,+<>;"\\' : i === 0 ? ' #,+<>;"\\' : ',+<>;"\\';
    if (words.has('esc_2253') && special.includes(character)) {
      if (!words.has('use_quote') || '"\\'.includes(character)) return `\\${character}`;
      needsQuotes = true;
      return character;
    }
    const inHex =
      (words.has('esc_msb') && code > 0x7f) ||
      (words.has('esc_ctrl') && (code < 0x20 || code === 0x7f)) ||
      (words.has('esc_2254') && '\0()*\\'.includes(character));
    if (inHex) return `\\${hexDigits(code, 2)}`;
    return character === '\\' && ESCAPE_WORDS.some((word) => words.has(word)) ? '\\\\' : character;
  };
  const text = bytesAsText(Uint8Array.from(units.map(escape).join(''), (character) => character.charCodeAt(0)));
  return needsQuotes ? `"${text}"` : text;
}

/** `isKnown` says whether the attribute's type has a name. */
export function attributeValue(attribute: NameAttribute, words: Words, isKnown: boolean): string {
  const prefix = words.has('show_type') ? `${typeName(attribute.tag)}:` : '';
  const isText = TEXT_TAGS.includes(attribute.tag);
  const dumps =
    words.has('dump_all') ||
    (words.has('dump_unknown') && !isKnown) ||
    (words.has('dump_nostr') && !isText && !words.has('ignore_type'));
  if (dumps) return `${prefix}#${upperHex(words.has('dump_der') ? attribute.der : contentOf(attribute))}`;
  const tag = isText && !words.has('ignore_type') ? attribute.tag : Tag.T61_STRING;
  return prefix + escapeUnits(unitsOf(contentOf(attribute), tag, words), words);
}
