// Encoded here, not through the typed value, because the config syntax chooses each string's type.

import { der, Tag } from '@cipherbay/core/asn1';
import { fitsString } from '@cipherbay/core/internal/encoding';
import { CPS, USER_NOTICE } from '../extensions/policies.ts';
import { fieldsOf, integer, keyword, refuse, type Scope, sectionItems, splitItems, stem, valueOf } from './values.ts';

const PREFIXES: Partial<Record<string, number>> = {
  UTF8: Tag.UTF8_STRING,
  UTF8String: Tag.UTF8_STRING,
  BMP: Tag.BMP_STRING,
  BMPSTRING: Tag.BMP_STRING,
  VISIBLE: Tag.VISIBLE_STRING,
  VISIBLESTRING: Tag.VISIBLE_STRING,
};

const displayText = (text: string, tag: number): Uint8Array =>
  der.string(text, fitsString(tag, text) ? tag : Tag.UTF8_STRING);

function explicitText(text: string): Uint8Array {
  const prefix = Object.keys(PREFIXES).find((known) => text.startsWith(`${known}:`));
  return prefix ? displayText(text.slice(prefix.length + 1), PREFIXES[prefix]!) : displayText(text, Tag.VISIBLE_STRING);
}

function userNotice(reference: string, organizationTag: number, scope: Scope): Uint8Array {
  if (!reference.startsWith('@')) refuse('userNotice takes @section');
  const fields = fieldsOf(sectionItems(reference.slice(1), scope), ['explicitText', 'organization', 'noticeNumbers']);
  const { organization, noticeNumbers } = fields;
  if (!organization !== !noticeNumbers) refuse('a notice needs both organization and noticeNumbers, or neither');
  const numbers = noticeNumbers ? splitItems(noticeNumbers).map(({ name }) => der.integer(integer(name))) : [];
  return der.sequence(
    organization ? der.sequence(displayText(organization, organizationTag), der.sequenceOf(numbers)) : undefined,
    fields.explicitText ? explicitText(fields.explicitText) : undefined,
  );
}

function policyFromSection(section: string, organizationTag: number, scope: Scope): Uint8Array {
  let oid: string | undefined;
  const qualifiers = [];
  for (const item of sectionItems(section, scope)) {
    const field = keyword(stem(item.name), ['policyIdentifier', 'CPS', 'userNotice']);
    const value = valueOf(item);
    if (field === 'policyIdentifier') oid = scope.oids.resolve(value);
    else if (field === 'CPS') qualifiers.push(der.sequence(der.oid(CPS), der.string(value, Tag.IA5_STRING)));
    else qualifiers.push(der.sequence(der.oid(USER_NOTICE), userNotice(value, organizationTag, scope)));
  }
  if (!oid) refuse(`the section [${section}] has no policyIdentifier`);
  return der.sequence(der.oid(oid), qualifiers.length > 0 ? der.sequenceOf(qualifiers) : undefined);
}

export function certificatePolicies(text: string, scope: Scope): Uint8Array {
  let organizationTag: number = Tag.VISIBLE_STRING;
  const policies = [];
  for (const { name, value } of splitItems(text)) {
    if (value !== undefined) refuse(`"${name}:${value}" is not an OID or @section`);
    if (name === 'ia5org') organizationTag = Tag.IA5_STRING;
    else if (name.startsWith('@')) policies.push(policyFromSection(name.slice(1), organizationTag, scope));
    else policies.push(der.sequence(der.oid(scope.oids.resolve(name))));
  }
  return der.sequenceOf(policies);
}
