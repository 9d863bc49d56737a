import {
  type DistributionPoint,
  type DistributionPointName,
  type IssuingDistributionPoint,
  REASON_FLAGS,
  type ReasonFlag,
} from '../extensions/revocation.ts';
import { REASON_TITLES } from '../extensions/titles.ts';
import { generalName, generalNames, nameFromSection } from './names.ts';
import { bits, fieldsOf, flag, items, refuse, type Scope, sectionItems, splitItems } from './values.ts';

const NAME_FIELDS = ['fullname', 'relativename'] as const;

function pointName(
  { fullname, relativename }: Partial<Record<(typeof NAME_FIELDS)[number], string>>,
  scope: Scope,
): DistributionPointName | undefined {
  if (fullname && relativename) refuse('a distribution point has a fullname or a relativename, not both');
  if (fullname) return { type: 'fullName', value: generalNames(fullname, scope) };
  if (!relativename) return undefined;
  const { rdns } = nameFromSection(relativename, scope);
  if (rdns.length !== 1) refuse('a relativename is one RDN: put + before each attribute after the first');
  return { type: 'relativeName', value: rdns[0]! };
}

function reasons(text: string | undefined): ReasonFlag[] | undefined {
  return text === undefined ? undefined : bits(splitItems(text), REASON_FLAGS, REASON_TITLES);
}

export function distributionPoints(text: string, scope: Scope): DistributionPoint[] {
  return items(text, scope).map((item) => {
    if (item.value !== undefined) return { name: { type: 'fullName', value: [generalName(item, scope)] } };
    const fields = fieldsOf(sectionItems(item.name, scope), [...NAME_FIELDS, 'reasons', 'CRLissuer']);
    return {
      name: pointName(fields, scope),
      reasons: reasons(fields.reasons),
      crlIssuer: fields.CRLissuer ? generalNames(fields.CRLissuer, scope) : undefined,
    };
  });
}

export function issuingDistributionPoint(text: string, scope: Scope): IssuingDistributionPoint {
  const scopes = ['onlyuser', 'onlyCA', 'onlyAA', 'onlysomereasons', 'indirectCRL'] as const;
  const fields = fieldsOf(items(text, scope), [...NAME_FIELDS, ...scopes]);
  return {
    name: pointName(fields, scope),
    onlyUserCertificates: flag(fields.onlyuser),
    onlyCaCertificates: flag(fields.onlyCA),
    onlySomeReasons: reasons(fields.onlysomereasons),
    indirect: flag(fields.indirectCRL),
    onlyAttributeCertificates: flag(fields.onlyAA),
  };
}
