// SignedData, RFC 5652 section 5.

import { CipherbayError } from '@cipherbay/core';
import { algorithmIdentifier, der, type Infer, parseAsn1, schema, Tag } from '@cipherbay/core/asn1';
import { Certificate } from '../../x509/certificate.ts';
import { Crl } from '../../x509/crl.ts';
import { attributeSet } from '../attributes.ts';
import { certificateId } from '../certificate-id.ts';
import { fieldRun, type Frame } from '../message.ts';

const { any, implicit, number, octets, optional, sequence, setOf } = schema;

const MAX_SIGNERS = 100;
const SEQUENCE_OCTET = 0x30;

/** A set that is written in the order given, since people expect a chain to stay in order. */
const orderedSet = schema.define<readonly Uint8Array[]>(
  Tag.SET,
  (element) => element.map(({ bytes }) => bytes, Tag.SET),
  (items) => der.constructed(Tag.SET, items),
);

export const signerInfo = sequence({
  version: number,
  id: certificateId,
  digest: algorithmIdentifier,
  signedAttributes: optional(implicit(0, attributeSet)),
  algorithm: algorithmIdentifier,
  signature: octets,
  unsignedAttributes: optional(implicit(1, attributeSet)),
});
export type SignerInfo = Infer<typeof signerInfo>;

export const signedHead = fieldRun('SignedData', sequence({ version: number, digests: setOf(algorithmIdentifier) }));

export const signedTail = fieldRun(
  'SignedData',
  sequence({
    certificates: optional(implicit(0, orderedSet)),
    crls: optional(implicit(1, orderedSet)),
    signers: setOf(any),
  }),
);

export interface SignedParts {
  readonly certificates: Certificate[];
  readonly crls: Crl[];
  readonly signers: SignerInfo[];
}

export function readSignedParts({ tail }: Pick<Frame, 'tail'>): SignedParts {
  const { certificates = [], crls = [], signers } = signedTail.read(tail);
  if (signers.length > MAX_SIGNERS)
    throw new CipherbayError('ERR_LIMIT', `the message has more than ${MAX_SIGNERS} signers`);
  // The other choices are attribute certificates and OCSP responses.
  const isPlain = (item: Uint8Array): boolean => item[0] === SEQUENCE_OCTET;
  return {
    certificates: certificates.filter(isPlain).map((item) => new Certificate(item)),
    crls: crls.filter(isPlain).map((item) => new Crl(item)),
    signers: signers.map((item) => signerInfo.read(parseAsn1(item, { name: 'SignerInfo' }))),
  };
}

/** The items in the order that DER gives a SET OF. */
export const sorted = (items: readonly Uint8Array[]): readonly Uint8Array[] =>
  orderedSet.read(parseAsn1(der.setOf(items)));

export const distinct = <T>(items: readonly T[], keyOf: (item: T) => string): T[] => [
  ...new Map(items.map((item) => [keyOf(item), item])).values(),
];
