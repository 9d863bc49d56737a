// Printed from the encoding, not from the typed value, because OpenSSL shows each string's bytes whatever its type.

import { type Asn1Element, Tag } from '@cipherbay/core/asn1';
import { CPS, USER_NOTICE } from '../../extensions/policies.ts';
import { fieldText, integerText } from '../characters.ts';
import type { Style } from '../style.ts';
import type { Printer } from './printer.ts';

/** OpenSSL ends a heading's line before it knows that nothing is under it. */
const orBlank = (lines: string[]): string[] => (lines.length > 0 ? lines : ['']);

/** OpenSSL stops at a zero byte, and so shows nothing of most BMPStrings. */
function displayText(element: Asn1Element): string {
  const bytes = element.octets(element.tag);
  // Microsoft's roots end their CPS with one. A zero in the middle of other text is shown, since it could hide the rest.
  const zero = bytes.indexOf(0);
  const stops = zero >= 0 && (element.tag === Tag.BMP_STRING || zero === bytes.length - 1);
  return fieldText(stops ? bytes.subarray(0, zero) : bytes);
}

function noticeLines(notice: Asn1Element): string[] {
  return notice.sequence((fields) => {
    const reference = fields.optional('noticeRef', Tag.SEQUENCE)?.sequence((parts) => {
      const organization = displayText(parts.next('organization'));
      const numbers = parts.next('noticeNumbers').map((number) => integerText(number.integer()));
      return [`Organization: ${organization}`, `Number${numbers.length > 1 ? 's' : ''}: ${numbers.join(', ')}`];
    });
    const text = fields.optional('explicitText');
    return [...(reference ?? []), ...(text ? [`Explicit Text: ${displayText(text)}`] : [])];
  });
}

function qualifierLines(qualifier: Asn1Element, { oids }: Style): string[] {
  return qualifier.sequence((fields) => {
    const oid = fields.next('policyQualifierId').oid();
    const value = fields.next('qualifier');
    if (oid === CPS) return [`  CPS: ${displayText(value.expect(Tag.IA5_STRING))}`];
    if (oid !== USER_NOTICE) return [`    Unknown Qualifier: ${oids.longName(oid)}`];
    return ['  User Notice:', ...orBlank(noticeLines(value).map((line) => `    ${line}`))];
  });
}

export const certificatePolicies: Printer = (element, pad, style) => {
  const policies = element.map((policy) =>
    policy.sequence((fields) => {
      const heading = `Policy: ${style.oids.longName(fields.next('policyIdentifier').oid())}`;
      const qualifiers = fields.optional('policyQualifiers')?.map((qualifier) => qualifierLines(qualifier, style));
      return [heading, ...(qualifiers ? orBlank(qualifiers.flat()) : [])];
    }),
  );
  return policies
    .flat()
    .map((line) => line && pad + line)
    .join('\n');
};
