// Field types that several extensions share.

import { CipherbayError } from '@cipherbay/core';
import { type Schema, schema } from '@cipherbay/core/asn1';
import { checkOptionNames } from '@cipherbay/core/internal';

/** A SEQUENCE of limits. It is not written with a field that it lacks, since a misspelt limit would be left out. */
export const limits: typeof schema.sequence = (fields) => {
  const plain = schema.sequence(fields);
  return { ...plain, write: (value) => (checkOptionNames('extension', value, fields), plain.write(value)) };
};

/** `INTEGER (0..MAX)`. */
export const count = schema.transform(
  schema.number,
  (value, element) => {
    if (value < 0) throw element.error('the integer is negative');
    return value;
  },
  (value) => {
    if (Number.isSafeInteger(value) && value >= 0) return value;
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `${value} is not a whole number of zero or more`);
  },
);

/** One of the names, or else an OID in dotted form. */
export type NamedOid<Name extends string> = Name | (string & {});

/** An OID that is read and written by name, where it has one. */
export function namedOid<Name extends string>(names: Readonly<Record<Name, string>>): Schema<NamedOid<Name>> {
  const entries = Object.entries<string>(names);
  return schema.transform(
    schema.oid,
    (oid) => entries.find(([, known]) => known === oid)?.[0] ?? oid,
    (name) => entries.find(([known]) => known === name)?.[1] ?? name,
  );
}

/** X.501's Attribute, as requests and subjectDirectoryAttributes hold it. */
export interface Attribute {
  readonly oid: string;
  /** Each is one encoded element. */
  readonly values: readonly Uint8Array[];
}

export const attribute: Schema<Attribute> = schema.sequence({ oid: schema.oid, values: schema.setOf(schema.any) });
