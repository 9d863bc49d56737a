import { CONSTRUCTED, HIGH_TAG, MAX_TAG_NUMBER } from './tags.ts';

export const INDEFINITE = -1;

/** The identifier and length octets of an element, X.690 sections 8.1.2 and 8.1.3. */
export interface Asn1Header {
  tag: number;
  constructed: boolean;
  contentStart: number;
  /** The length that is declared, which may pass the end of the input; -1 if it is indefinite. */
  length: number;
  /** Whether DER would write this header the same way. */
  minimal: boolean;
}

export const TRUNCATED = 'the data is truncated';

export const blankHeader = (): Asn1Header => ({
  tag: 0,
  constructed: false,
  contentStart: 0,
  length: 0,
  minimal: true,
});

/** Fills `header` from the bytes between `at` and `end`, so that a walk allocates nothing. Returns the fault, if any. */
export function readHeader(bytes: Uint8Array, at: number, end: number, header: Asn1Header): string | undefined {
  if (end - at < 2) return TRUNCATED;
  const identifier = bytes[at++]!;
  header.tag = identifier & ~CONSTRUCTED;
  header.constructed = (identifier & CONSTRUCTED) !== 0;
  header.minimal = true;
  if ((identifier & HIGH_TAG) === HIGH_TAG) {
    let number = 0;
    if (bytes[at] === 0x80) return 'the tag number is padded';
    do {
      if (end - at < 2) return TRUNCATED;
      number = number * 128 + (bytes[at]! & 0x7f);
      if (number > MAX_TAG_NUMBER) return 'the tag number is too large';
    } while (bytes[at++]! & 0x80);
    header.minimal = number >= HIGH_TAG;
    header.tag += header.minimal ? number * 256 : number - HIGH_TAG;
  }
  let length = bytes[at++]!;
  if (length === 0x80) {
    if (!header.constructed) return 'a primitive element has an indefinite length';
    length = INDEFINITE;
    header.minimal = false;
  } else if (length > 0x80) {
    const stop = at + (length & 0x7f);
    if (stop > end) return TRUNCATED;
    if (bytes[at] === 0) header.minimal = false;
    for (length = 0; at < stop; at++) length = length * 256 + bytes[at]!;
    if (length < 0x80) header.minimal = false;
  }
  header.length = length;
  header.contentStart = at;
  return undefined;
}

/** The identifier and length octets; a `length` of -1 is indefinite. */
export function writeHeader(tag: number, constructed: boolean, length: number): number[] {
  const octets = [(tag % 256) | (constructed ? CONSTRUCTED : 0)];
  for (let number = Math.floor(tag / 256), more = 0; number > 0; number >>>= 7, more = 0x80) {
    octets.splice(1, 0, (number & 0x7f) | more);
  }
  if (length < 0x80) {
    octets.push(length === INDEFINITE ? 0x80 : length);
    return octets;
  }
  const digits = [];
  for (let rest = length; rest > 0; rest = Math.floor(rest / 256)) digits.unshift(rest % 256);
  octets.push(0x80 | digits.length, ...digits);
  return octets;
}
