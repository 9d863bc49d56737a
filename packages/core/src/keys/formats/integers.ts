// The keys and parameters that are lists of integers: RSA, DSA and DH.

import * as der from '../../asn1/der.ts';
import * as schema from '../../asn1/schema.ts';
import { Tag } from '../../asn1/tags.ts';
import { copyBytes } from '../../bytes/bytes.ts';
import type { DhParameters, DsaParameters } from '../data.ts';

/** An INTEGER whose top bit is no sign. Smart cards and old Windows leave out the zero byte that should precede it. */
export const magnitude = schema.define<bigint>(
  Tag.INTEGER,
  (element) => BigInt.asUintN(8 * element.content.length, element.integer()),
  der.integer,
);

/** RFC 8017 appendix A.1.1. */
export const rsaPublicKey = schema.sequence({ n: magnitude, e: magnitude });

/** RFC 3279 section 2.3.2. */
export const dsaParameters: schema.Schema<DsaParameters> = schema.sequence({
  p: magnitude,
  q: magnitude,
  g: magnitude,
});

/** PKCS#3 section 9. */
export const dhParameters: schema.Schema<DhParameters> = schema.sequence({
  p: magnitude,
  g: magnitude,
  privateLength: schema.optional(schema.number),
});

/** What X9.42 adds, which only describes how the group was made. */
export interface X942Parameters extends DhParameters {
  readonly cofactor?: bigint;
  readonly validation?: { readonly seed: Uint8Array; readonly counter: number };
}

const seed = schema.transform<Uint8Array, Uint8Array>(schema.bitStringBytes, copyBytes, (bytes) => bytes);

/** RFC 3279 section 2.3.3. A group that comes without `q` is taken to have a safe prime. */
export const x942Parameters = schema.transform(
  schema.sequence({
    p: magnitude,
    g: magnitude,
    q: magnitude,
    cofactor: schema.optional(magnitude),
    validation: schema.optional(schema.sequence({ seed, counter: schema.number })),
  }),
  (parameters): X942Parameters => parameters,
  (parameters) => ({ ...parameters, q: parameters.q ?? parameters.p >> 1n }),
);
