// RFC 2634 section 2.7.

import type { Registry } from '@cipherbay/core';
import { schema } from '@cipherbay/core/asn1';
import { checkOptionNames, type OptionNames, checkOptionChoice } from '@cipherbay/core/internal';
import type { Attribute } from '../../extensions/fields.ts';
import { type GeneralName, generalNames, toGeneralName } from '../../names/general-name.ts';
import { attributeOf, singleValue } from '../attributes.ts';

export interface ReceiptRequest {
  /** Ties a receipt to the message. */
  readonly id: Uint8Array;
  /** Who is asked: everyone, those who did not get the message through a mailing list, or these. */
  readonly from: 'all' | 'first-tier' | readonly GeneralName[];
  /** Where receipts go. */
  readonly to: readonly GeneralName[];
}

export interface ReceiptRequestOptions {
  /** `all` by default. */
  readonly from?: 'all' | 'first-tier' | readonly (string | GeneralName)[];
  readonly to: readonly (string | GeneralName)[];
}

const REQUEST_NAMES: OptionNames<ReceiptRequestOptions> = { from: ['string', 'array'], to: 'array' };

const people = schema.transform(
  schema.sequenceOf(generalNames),
  (lists): readonly GeneralName[] => lists.flat(),
  (names) => names.map((name) => [name]),
);

const receiptRequest = schema.sequence({
  id: schema.octets,
  from: schema.choice({ tier: schema.implicit(0, schema.number), list: schema.implicit(1, people) }),
  to: people,
});

export function receiptRequestAttribute(registry: Registry, options: ReceiptRequestOptions): Attribute {
  checkOptionNames('receipt request', options, REQUEST_NAMES);
  const { from = 'all', to } = options;
  if (typeof from === 'string') checkOptionChoice('from', from, ['all', 'first-tier']);
  const value = receiptRequest.write({
    id: registry.randomBytes(32),
    from:
      typeof from === 'string'
        ? { type: 'tier', value: Number(from === 'first-tier') }
        : { type: 'list', value: from.map(toGeneralName) },
    to: to.map(toGeneralName),
  });
  return attributeOf('receiptRequest', value);
}

export function receiptRequestIn(attributes: readonly Attribute[] | undefined): ReceiptRequest | undefined {
  const element = singleValue(attributes, 'receiptRequest');
  if (!element) return undefined;
  const { id, from, to } = receiptRequest.read(element);
  return { id, to, from: from.type === 'list' ? from.value : from.value === 0 ? 'all' : 'first-tier' };
}
