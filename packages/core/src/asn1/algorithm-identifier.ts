import * as der from './der.ts';
import type { Asn1Element } from './element.ts';
import { parseAsn1 } from './reader.ts';
import type { Schema } from './schema.ts';
import { Tag } from './tags.ts';

/** RFC 5280 section 4.1.1.2. */
export interface AlgorithmIdentifier {
  readonly oid: string;
  /** One encoded element. */
  readonly parameters?: Uint8Array;
}

/** Reads and writes an AlgorithmIdentifier, alone or as a field of another schema. */
export const algorithmIdentifier: Schema<AlgorithmIdentifier> = {
  tag: Tag.SEQUENCE,
  matches: (tag) => tag === Tag.SEQUENCE,
  read: (element) =>
    element.sequence((fields) => ({
      oid: fields.next('algorithm').oid(),
      parameters: fields.optional('parameters')?.bytes,
    })),
  write: ({ oid, parameters }) => der.sequence(der.oid(oid), parameters),
};

/** Whether there are parameters other than NULL, which writers use for "none" as freely as they leave them out. */
export function hasParameters({ parameters }: AlgorithmIdentifier): boolean {
  return parameters !== undefined && !(parameters.length === 2 && parameters[0] === Tag.NULL);
}

/** The parameters, which must be there. `name` is the algorithm's, for messages. */
export function parametersOf({ parameters }: AlgorithmIdentifier, name: string): Asn1Element {
  return parseAsn1(parameters ?? der.nullValue(), { name: `${name} parameters` });
}
