import { der, parseAsn1, type Schema, schema, Tag } from '@cipherbay/core/asn1';

const { optional, sequence, sequenceOf } = schema;

export interface UserNotice {
  readonly reference?: { readonly organization: string; readonly numbers: readonly bigint[] };
  readonly text?: string;
}

export type PolicyQualifier =
  | { readonly type: 'cps'; readonly value: string }
  | { readonly type: 'userNotice'; readonly value: UserNotice }
  | { readonly type: 'other'; readonly value: { readonly oid: string; readonly der?: Uint8Array } };

/** RFC 5280 section 4.2.1.4. */
export interface CertificatePolicy {
  readonly oid: string;
  readonly qualifiers?: readonly PolicyQualifier[];
}

/** RFC 5280 section 4.2.1.5. */
export interface PolicyMapping {
  readonly issuerPolicy: string;
  readonly subjectPolicy: string;
}

export const CPS = '1.3.6.1.5.5.7.2.1';
export const USER_NOTICE = '1.3.6.1.5.5.7.2.2';

const userNotice: Schema<UserNotice> = sequence({
  reference: optional(sequence({ organization: schema.string(), numbers: sequenceOf(schema.integer) })),
  text: optional(schema.string()),
});

const qualifier = schema.transform(
  sequence({ oid: schema.oid, der: optional(schema.any) }),
  (value): PolicyQualifier => {
    const element = value.der && parseAsn1(value.der, { name: 'policy qualifier' });
    if (element && value.oid === CPS) return { type: 'cps', value: element.string() };
    if (element && value.oid === USER_NOTICE) return { type: 'userNotice', value: userNotice.read(element) };
    return { type: 'other', value };
  },
  ({ type, value }) => {
    if (type === 'cps') return { oid: CPS, der: der.string(value, Tag.IA5_STRING) };
    return type === 'userNotice' ? { oid: USER_NOTICE, der: userNotice.write(value) } : value;
  },
);

export const certificatePolicies: Schema<readonly CertificatePolicy[]> = sequenceOf(
  sequence({ oid: schema.oid, qualifiers: optional(sequenceOf(qualifier)) }),
);

export const policyMappings: Schema<readonly PolicyMapping[]> = sequenceOf(
  sequence({ issuerPolicy: schema.oid, subjectPolicy: schema.oid }),
);
