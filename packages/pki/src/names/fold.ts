// The differences of spelling that do not count when names are compared.

/** A longer value is cut, since the time that normalisation takes can grow with the square of the length. */
const LONGEST_PREPARED = 1024;

/** Only ASCII is folded: Unicode's rules would turn the Kelvin sign into a k. */
export const foldCase = (text: string): string => text.replaceAll(/[A-Z]+/g, (letters) => letters.toLowerCase());

const foldSpaces = (text: string): string => text.replaceAll(/[\t-\r ]+/g, ' ').replaceAll(/^ | $/g, '');

/** An attribute's text as OpenSSL compares and hashes it. */
export const foldAttribute = (text: string): string => foldCase(foldSpaces(text));

/**
 * An attribute's text after the mapping, normalisation and removal of spaces that RFC 5280 section 7.1 asks for. It
 * uses the platform's Unicode tables, so it may equate a little more than RFC 4518's do.
 */
export function prepareAttribute(text: string): string {
  const mapped = text
    .replaceAll(/[\p{Z}\t-\r\x85]/gu, ' ')
    .replaceAll(/[\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}\u1806\ufffc]/gu, '');
  const normal = foldSpaces(mapped).slice(0, LONGEST_PREPARED).normalize('NFKC');
  return foldSpaces(normal.toLowerCase().toUpperCase().normalize('NFKC'));
}
