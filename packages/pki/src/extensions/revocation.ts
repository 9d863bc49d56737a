// Extensions that say where a certificate's status is published, and those of CRLs.

import { CipherbayError } from '@cipherbay/core';
import { type Schema, schema } from '@cipherbay/core/asn1';
import { type NameAttribute, rdn } from '../names/attribute.ts';
import { type GeneralName, generalName, generalNames } from '../names/general-name.ts';
import { limits, type NamedOid, namedOid } from './fields.ts';

const { explicit, implicit, optional, sequence, sequenceOf } = schema;

export const REASON_FLAGS = [
  'unused',
  'keyCompromise',
  'cACompromise',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
  'privilegeWithdrawn',
  'aACompromise',
] as const;

/** A reason that a CRL may be limited to. */
export type ReasonFlag = (typeof REASON_FLAGS)[number];

const REASON_CODES = {
  unspecified: 0,
  keyCompromise: 1,
  cACompromise: 2,
  affiliationChanged: 3,
  superseded: 4,
  cessationOfOperation: 5,
  certificateHold: 6,
  removeFromCRL: 8,
  privilegeWithdrawn: 9,
  aACompromise: 10,
};

/** RFC 5280 section 5.3.1. */
export type RevocationReason = keyof typeof REASON_CODES;

export const revocationReasons = Object.keys(REASON_CODES) as readonly RevocationReason[];

export const reasonNumber = (reason: RevocationReason): number => REASON_CODES[reason];

export const reasonCode: Schema<RevocationReason> = schema.transform(
  schema.enumerated,
  (code, element) => {
    const reason = revocationReasons.find((name) => REASON_CODES[name] === code);
    if (!reason) throw element.error(`${code} is not a reason for revocation`);
    return reason;
  },
  (reason) => {
    if (revocationReasons.includes(reason)) return REASON_CODES[reason];
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `"${reason}" is not one of ${revocationReasons.join(', ')}`);
  },
);

export type DistributionPointName =
  | { readonly type: 'fullName'; readonly value: readonly GeneralName[] }
  /** One RDN, which goes after the name of the CRL's issuer. */
  | { readonly type: 'relativeName'; readonly value: readonly NameAttribute[] };

/** RFC 5280 section 4.2.1.13. */
export interface DistributionPoint {
  readonly name?: DistributionPointName;
  readonly reasons?: readonly ReasonFlag[];
  readonly crlIssuer?: readonly GeneralName[];
}

/** RFC 5280 section 5.2.5. */
export interface IssuingDistributionPoint {
  readonly name?: DistributionPointName;
  readonly onlyUserCertificates?: boolean;
  readonly onlyCaCertificates?: boolean;
  readonly onlySomeReasons?: readonly ReasonFlag[];
  readonly indirect?: boolean;
  readonly onlyAttributeCertificates?: boolean;
}

const name = optional(
  explicit(0, schema.choice({ fullName: implicit(0, generalNames), relativeName: implicit(1, rdn) })),
);
const reasons = schema.namedBits(REASON_FLAGS);
const flag = (tag: number): schema.OptionalField<boolean> => schema.withDefault(implicit(tag, schema.boolean), false);

export const distributionPoints: Schema<readonly DistributionPoint[]> = sequenceOf(
  sequence({ name, reasons: optional(implicit(1, reasons)), crlIssuer: optional(implicit(2, generalNames)) }),
);

export const issuingDistributionPoint: Schema<IssuingDistributionPoint> = limits({
  name,
  onlyUserCertificates: flag(1),
  onlyCaCertificates: flag(2),
  onlySomeReasons: optional(implicit(3, reasons)),
  indirect: flag(4),
  onlyAttributeCertificates: flag(5),
});

const ACCESS_METHODS = {
  OCSP: '1.3.6.1.5.5.7.48.1',
  caIssuers: '1.3.6.1.5.5.7.48.2',
  caRepository: '1.3.6.1.5.5.7.48.5',
};

/** RFC 5280 section 4.2.2. */
export interface AccessDescription {
  readonly method: NamedOid<keyof typeof ACCESS_METHODS>;
  readonly location: GeneralName;
}

export const accessDescriptions: Schema<readonly AccessDescription[]> = sequenceOf(
  sequence({ method: namedOid(ACCESS_METHODS), location: generalName }),
);
