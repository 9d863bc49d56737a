// Extensions by which a CA limits the paths below it.

import { CipherbayError } from '@cipherbay/core';
import { type Schema, schema } from '@cipherbay/core/asn1';
import { type GeneralName, generalName } from '../names/general-name.ts';
import { count, limits } from './fields.ts';

const { implicit, optional, sequence, withDefault } = schema;

/** RFC 5280 section 4.2.1.9. */
export interface BasicConstraints {
  readonly ca: boolean;
  /** How many more CAs may follow this one. */
  readonly pathLength?: number;
}

export const basicConstraints: Schema<BasicConstraints> = limits({
  ca: withDefault(schema.boolean, false),
  pathLength: optional(count),
});

export interface GeneralSubtree {
  readonly base: GeneralName;
  /** RFC 5280 allows only 0 here, and no `maximum`. */
  readonly minimum?: number;
  readonly maximum?: number;
}

/** RFC 5280 section 4.2.1.10. */
export interface NameConstraints {
  readonly permitted?: readonly GeneralSubtree[];
  readonly excluded?: readonly GeneralSubtree[];
}

const minimum: schema.OptionalField<number> = withDefault(implicit(0, count), 0);
const subtrees = schema.transform(
  schema.sequenceOf(sequence({ base: generalName, minimum, maximum: optional(implicit(1, count)) })),
  (list) => list,
  (list) => {
    if (list.length > 0) return list;
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'an empty list of subtrees constrains nothing; leave it out');
  },
);

export const nameConstraints: Schema<NameConstraints> = limits({
  permitted: optional(implicit(0, subtrees)),
  excluded: optional(implicit(1, subtrees)),
});

/** RFC 5280 section 4.2.1.11. Each is the number of certificates that may come before it takes effect. */
export interface PolicyConstraints {
  readonly requireExplicitPolicy?: number;
  readonly inhibitPolicyMapping?: number;
}

export const policyConstraints: Schema<PolicyConstraints> = limits({
  requireExplicitPolicy: optional(implicit(0, count)),
  inhibitPolicyMapping: optional(implicit(1, count)),
});

/** RFC 3820 section 3.8. */
export interface ProxyCertInfo {
  readonly pathLength?: number;
  readonly proxyPolicy: { readonly language: string; readonly policy?: Uint8Array };
}

export const proxyCertInfo: Schema<ProxyCertInfo> = limits({
  pathLength: optional(count),
  proxyPolicy: sequence({ language: schema.oid, policy: optional(schema.octets) }),
});
