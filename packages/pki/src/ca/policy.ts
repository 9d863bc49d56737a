// Which subjects a CA certifies: the policy section of openssl-ca(1).

import { CipherbayError } from '@cipherbay/core';
import { der, oids as builtInOids, type OidTable, Tag } from '@cipherbay/core/asn1';
import { fitsString } from '@cipherbay/core/internal/encoding';
import { encodeUtf8, equalBytes } from '@cipherbay/core/bytes';
import type { NameAttribute } from '../names/attribute.ts';
import { Name } from '../names/name.ts';
import { fieldText } from '../text/characters.ts';

export const POLICY_RULES = ['match', 'supplied', 'optional'] as const;

/** A rule for each type of attribute, in the order that the subject gets. Other types are dropped. */
export type NamePolicy = Readonly<Record<string, (typeof POLICY_RULES)[number]>>;

export interface SubjectRules {
  /** Without one, any subject is certified as it is. */
  readonly policy?: NamePolicy;
  /** Checks the policy, but keeps the subject's own order and its other attributes. */
  readonly preserveSubject?: boolean;
  /** Narrows UniversalStrings, which Internet Explorer's `certenr3` used for everything. */
  readonly narrowUniversalStrings?: boolean;
}

const EMAIL_ADDRESS = '1.2.840.113549.1.9.1';

const refusal = (message: string): CipherbayError => new CipherbayError('ERR_CA_POLICY', message);
const shown = ({ text, der: value }: NameAttribute): string => fieldText(text === undefined ? value : encodeUtf8(text));

function narrowed(attribute: NameAttribute): NameAttribute {
  const { oid, text } = attribute;
  if (attribute.tag !== Tag.UNIVERSAL_STRING || text === undefined) return attribute;
  const tags = oid === EMAIL_ADDRESS ? [Tag.IA5_STRING] : [Tag.PRINTABLE_STRING, Tag.T61_STRING];
  const tag = tags.find((candidate) => fitsString(candidate, text));
  return tag === undefined ? attribute : { oid, text, tag, der: der.string(text, tag) };
}

function checkStringType({ oid, text, tag }: NameAttribute, oids: OidTable): void {
  if (oid === EMAIL_ADDRESS && tag !== Tag.IA5_STRING) throw refusal('the emailAddress field must be an IA5String');
  // A PrintableString is let off for ASCII: old tools put `*`, `_` and `@` in one.
  const isAsciiType = tag === Tag.PRINTABLE_STRING || tag === Tag.IA5_STRING;
  if (text === undefined || (isAsciiType && !fitsString(Tag.IA5_STRING, text)))
    throw refusal(`the ${oids.longName(oid)} field has characters that are illegal for its string type`);
}

function checkMatch(field: string, given: NameAttribute, own: readonly NameAttribute[]): void {
  if (own.length === 0) throw refusal(`the ${field} field must match, but does not exist in the CA certificate`);
  if (own.some(({ text, der: value }) => text === given.text || equalBytes(value, given.der))) return;
  throw refusal(
    `the ${field} field is different between the CA certificate (${shown(own[0]!)}) and the request (${shown(given)})`,
  );
}

/** The subject that a certificate gets. `issuer` is what `match` compares with. A breach is `ERR_CA_POLICY`. */
export function applyPolicy(requested: Name, issuer: Name, rules: SubjectRules, oids: OidTable = builtInOids): Name {
  const subject = rules.narrowUniversalStrings ? Name.from(requested.rdns.map((rdn) => rdn.map(narrowed))) : requested;
  if (!rules.policy) return subject;
  const attributes = subject.rdns.flat();
  const kept = Object.entries(rules.policy).flatMap(([type, rule]) => {
    if (!POLICY_RULES.includes(rule))
      throw new CipherbayError(
        'ERR_INVALID_ARGUMENT',
        `the rule for ${type} must be one of ${POLICY_RULES.join(', ')}`,
      );
    const oid = oids.resolve(type);
    const ofType = (attribute: NameAttribute): boolean => attribute.oid === oid;
    const given = attributes.filter(ofType);
    if (rule !== 'optional' && given.length === 0)
      throw refusal(`the ${type} field needed to be supplied and was missing`);
    for (const attribute of given) {
      checkStringType(attribute, oids);
      if (rule === 'match') checkMatch(type, attribute, issuer.rdns.flat().filter(ofType));
    }
    return given.map((attribute) => [attribute]);
  });
  return rules.preserveSubject ? subject : Name.from(kept);
}

export function withoutEmail(subject: Name): Name {
  const rdns = subject.rdns.map((attributes) => attributes.filter(({ oid }) => oid !== EMAIL_ADDRESS));
  return Name.from(rdns.filter(({ length }) => length > 0));
}
