// The professions that a holder is admitted to, as on German health and lawyers' cards: Common PKI 2.0, part 1.

import { type Asn1Element, type Infer, schema, Tag } from '@cipherbay/core/asn1';
import { type GeneralName, generalName } from '../../names/general-name.ts';
import { dotted } from '../characters.ts';
import { nameOnItsLine } from '../general-name.ts';
import type { Style } from '../style.ts';
import { paragraph, type Printer } from './printer.ts';

const { explicit, optional, sequence, sequenceOf } = schema;

/** A line break would forge a field, so it becomes a dot too. */
const shown = (element: Asn1Element): string => dotted(element.octets(element.tag)).replaceAll(/[\r\n]/g, '.');

const text = { ...schema.string(), read: shown };
const url = { ...text, matches: (tag: number) => tag === Tag.IA5_STRING };

const namingAuthority = sequence({ id: optional(schema.oid), url: optional(url), text: optional(text) });

const profession = sequence({
  naming: optional(explicit(0, namingAuthority)),
  items: sequenceOf(text),
  oids: optional(sequenceOf(schema.oid)),
  registrationNumber: optional(text),
  more: optional(schema.octets),
});

const admission = sequence({
  authority: optional(explicit(0, generalName)),
  naming: optional(explicit(1, namingAuthority)),
  professions: sequenceOf(profession),
});

const admissionSyntax = sequence({ authority: optional(generalName), admissions: sequenceOf(admission) });

const under = (title: string, lines: readonly string[] | undefined): string[] =>
  lines ? [`${title}:`, ...lines.map((line) => `  ${line}`)] : [];

const labelled = (label: string, value: string | undefined): string[] =>
  value === undefined ? [] : [`${label}: ${value}`];

const oidText = (oid: string, { oids }: Style): string => `${oids.find(oid)?.longName ?? 'undefined'} (${oid})`;

const authorityLines = (name: GeneralName | undefined, style: Style): string[] =>
  under('admissionAuthority', name && [nameOnItsLine(name, style)]);

const namingLines = (naming: Infer<typeof namingAuthority> | undefined, style: Style): string[] =>
  under(
    'namingAuthority',
    naming && [
      ...labelled('namingAuthorityId', naming.id && oidText(naming.id, style)),
      ...labelled('namingAuthorityText', naming.text),
      ...labelled('namingAuthorityUrl', naming.url),
    ],
  );

const professionLines = (
  { naming, items, oids, registrationNumber }: Infer<typeof profession>,
  style: Style,
): string[] => [
  ...labelled('registrationNumber', registrationNumber),
  ...namingLines(naming, style),
  ...under('Info Entries', items),
  ...under(
    'Profession OIDs',
    oids?.map((oid) => oidText(oid, style)),
  ),
];

const admissionLines = ({ authority, naming, professions }: Infer<typeof admission>, style: Style): string[] => [
  ...authorityLines(authority, style),
  ...namingLines(naming, style),
  ...professions.flatMap((item, i) => under(`Profession Info Entry ${i + 1}`, professionLines(item, style))),
];

export const admissions: Printer = (element, pad, style) => {
  const syntax = admissionSyntax.read(element);
  const entries = syntax.admissions.flatMap((item, i) => under(`Entry ${i + 1}`, admissionLines(item, style)));
  return paragraph(pad, [...authorityLines(syntax.authority, style), ...entries]);
};
