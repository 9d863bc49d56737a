import { CipherbayError } from '@cipherbay/core';
import { type Asn1Element, der, schema, Tag } from '@cipherbay/core/asn1';
import { checkArgument } from '@cipherbay/core/internal';
import { attributeOids, decodeString, fitsString, isStringTag } from '@cipherbay/core/internal/encoding';

/** One `type=value` of a distinguished name. */
export interface NameAttribute {
  readonly oid: string;
  /** The value's text, or nothing if it is not a valid character string. */
  readonly text: string | undefined;
  /** The value's ASN.1 type, such as `Tag.UTF8_STRING`. */
  readonly tag: number;
  /** The value as one encoded element. */
  readonly der: Uint8Array;
}

/** What a type of attribute may hold: RFC 5280 appendix A.1, RFC 2985 and X.520. */
interface Rule {
  readonly min?: number;
  readonly max?: number;
  /** The string types that it takes, where it is not a DirectoryString. */
  readonly tags?: readonly number[];
}

const PKCS9 = '1.2.840.113549.1.9';
const PRINTABLE = [Tag.PRINTABLE_STRING];
const IA5 = [Tag.IA5_STRING];
const COUNTRY: Rule = { min: 2, max: 2, tags: PRINTABLE };

const RULES: Partial<Record<string, Rule>> = {
  '2.5.4.3': { min: 1, max: 64 },
  '2.5.4.4': { min: 1, max: 32_768 },
  '2.5.4.5': { min: 1, max: 64, tags: PRINTABLE },
  '2.5.4.6': COUNTRY,
  '2.5.4.7': { min: 1, max: 128 },
  '2.5.4.8': { min: 1, max: 128 },
  '2.5.4.10': { min: 1, max: 64 },
  '2.5.4.11': { min: 1, max: 64 },
  '2.5.4.41': { min: 1, max: 32_768 },
  '2.5.4.42': { min: 1, max: 32_768 },
  '2.5.4.43': { min: 1, max: 32_768 },
  '2.5.4.46': { tags: PRINTABLE },
  '2.5.4.98': { min: 3, max: 3, tags: PRINTABLE },
  '2.5.4.99': { min: 3, max: 3, tags: [Tag.NUMERIC_STRING] },
  '2.5.4.100': { tags: [Tag.UTF8_STRING] },
  '0.9.2342.19200300.100.1.3': { min: 1, max: 256, tags: IA5 },
  '0.9.2342.19200300.100.1.25': { min: 1, tags: IA5 },
  '1.2.643.3.131.1.1': { min: 1, max: 12, tags: [Tag.NUMERIC_STRING] },
  '1.2.643.100.1': { min: 1, max: 13, tags: [Tag.NUMERIC_STRING] },
  '1.2.643.100.3': { min: 1, max: 11, tags: [Tag.NUMERIC_STRING] },
  '1.3.6.1.4.1.311.60.2.1.3': COUNTRY,
  [`${PKCS9}.1`]: { min: 1, max: 128, tags: IA5 },
  [`${PKCS9}.20`]: { tags: [Tag.BMP_STRING] },
};

function readAttribute(element: Asn1Element): NameAttribute {
  const fields = element.expect(Tag.SEQUENCE).open();
  const oid = fields.next('type').oid();
  const value = fields.last('value');
  const { tag } = value;
  return { oid, text: isStringTag(tag) ? decodeString(tag, value.octets(tag)) : undefined, tag, der: value.bytes };
}

/** A RelativeDistinguishedName. */
export const rdn = schema.setOf(
  schema.define(Tag.SEQUENCE, readAttribute, (attribute) => der.sequence(der.oid(attribute.oid), attribute.der)),
);

/**
 * Makes an attribute from its type (a short name, long name or OID) and text. `tags` are the string types to try, in
 * order, where the standard leaves a choice.
 */
export function nameAttribute(type: string, text: string, tags: readonly number[] = [Tag.UTF8_STRING]): NameAttribute {
  checkArgument(type, 'type', 'string');
  checkArgument(tags, 'tags', 'array');
  const oid = attributeOids.resolve(type);
  const { min = 0, max = Infinity, tags: allowed = tags } = RULES[oid] ?? {};
  const fault = (problem: string): CipherbayError =>
    new CipherbayError('ERR_INVALID_ARGUMENT', `the ${attributeOids.longName(oid)} ${problem}`);
  const { length } = Array.from(text);
  if (length < min || length > max) {
    const range = min === max ? min : length < min ? `at least ${min}` : `at most ${max}`;
    throw fault(`has ${length} characters, but must have ${range}`);
  }
  const tag = allowed.find((candidate) => fitsString(candidate, text));
  if (tag === undefined) throw fault('has a character that its string type cannot hold');
  return { oid, text, tag, der: der.string(text, tag) };
}
