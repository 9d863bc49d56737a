import { CipherbayError } from '@cipherbay/core';
import { type Asn1Element, der, parseAsn1, type Schema, schema, Tag } from '@cipherbay/core/asn1';
import { type Attribute, attribute } from '../extensions/fields.ts';
import { ATTRIBUTES } from './identifiers.ts';

type AttributeName = keyof typeof ATTRIBUTES;

export interface AttributeSet {
  readonly list: readonly Attribute[];
  /** What a signature or tag covers: the bytes that were received, under the tag of a SET (RFC 5652 section 5.4). */
  readonly covered: Uint8Array;
}

export const attributeSet: Schema<AttributeSet> = schema.define(
  Tag.SET,
  (element) => ({
    list: element.map((item) => attribute.read(item), Tag.SET),
    covered: der.constructed(Tag.SET, [element.content]),
  }),
  ({ covered }) => covered,
);

/** Sorts them, as DER requires. */
export function toAttributeSet(list: readonly Attribute[]): AttributeSet {
  return { list, covered: der.setOf(list.map((item) => attribute.write(item))) };
}

export const attributeOf = (name: AttributeName, value: Uint8Array): Attribute => ({
  oid: ATTRIBUTES[name],
  values: [value],
});

/** The value of an attribute that may come only once, and with one value (RFC 5652 section 11). */
export function singleValue(list: readonly Attribute[] | undefined, name: AttributeName): Asn1Element | undefined {
  const [found, repeated] = list?.filter(({ oid }) => oid === ATTRIBUTES[name]) ?? [];
  if (!found) return undefined;
  if (!repeated && found.values.length === 1) return parseAsn1(found.values[0]!, { name: `the ${name} attribute` });
  throw new CipherbayError('ERR_MALFORMED', `the ${name} attribute must come once, with one value`);
}
