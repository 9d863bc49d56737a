import { checkArgument } from '../arguments.ts';

/** Universal tags, X.680 section 8.6. A tag is a class and a number; whether an element is constructed is apart from it. */
export const Tag = {
  BOOLEAN: 1,
  INTEGER: 2,
  BIT_STRING: 3,
  OCTET_STRING: 4,
  NULL: 5,
  OID: 6,
  ENUMERATED: 10,
  UTF8_STRING: 12,
  SEQUENCE: 16,
  SET: 17,
  NUMERIC_STRING: 18,
  PRINTABLE_STRING: 19,
  T61_STRING: 20,
  VIDEOTEX_STRING: 21,
  IA5_STRING: 22,
  UTC_TIME: 23,
  GENERALIZED_TIME: 24,
  GRAPHIC_STRING: 25,
  VISIBLE_STRING: 26,
  GENERAL_STRING: 27,
  UNIVERSAL_STRING: 28,
  BMP_STRING: 30,
} as const;

const CLASSES = ['universal', 'application', 'context', 'private'] as const;
export type TagClass = (typeof CLASSES)[number];

export const CONSTRUCTED = 0x20;
export const HIGH_TAG = 0x1f;
export const MAX_TAG_NUMBER = 2 ** 31 - 1;

/** A tag as one number: the identifier octet less its constructed bit, with a number past 30 in the bytes above. */
export function makeTag(tagClass: TagClass, number: number): number {
  checkArgument(number, 'number', 'number');
  return (CLASSES.indexOf(tagClass) << 6) + (number < HIGH_TAG ? number : HIGH_TAG + number * 256);
}

/** The tag written `[number]`. */
export function contextTag(number: number): number {
  checkArgument(number, 'number', 'number');
  return number < HIGH_TAG ? 0x80 | number : makeTag('context', number);
}

/** The inverse of {@link makeTag}. */
export function splitTag(tag: number): { tagClass: TagClass; number: number } {
  checkArgument(tag, 'tag', 'number');
  return { tagClass: CLASSES[(tag >> 6) & 3]!, number: tag < 256 ? tag & HIGH_TAG : Math.floor(tag / 256) };
}

/** A tag in words, for messages. */
export function describeTag(tag: number): string {
  const name = Object.entries(Tag).find(([, value]) => value === tag)?.[0];
  if (name) return name.replace('_', ' ');
  const { tagClass, number } = splitTag(tag);
  return tagClass === 'context' ? `[${number}]` : `[${tagClass.toUpperCase()} ${number}]`;
}
