// OpenSSL ends a list of names without a newline, so what follows one runs on in the same line.

import type {
  DistributionPoint,
  DistributionPointName,
  IssuingDistributionPoint,
  ReasonFlag,
} from '../../extensions/revocation.ts';
import { REASON_TITLES } from '../../extensions/titles.ts';
import type { GeneralName } from '../../names/general-name.ts';
import { indented } from '../characters.ts';
import { nameOnItsLine, oneLine } from '../general-name.ts';
import type { Style } from '../style.ts';
import { EMPTY, type Printer } from './printer.ts';

function names(label: string, list: readonly GeneralName[] | undefined, pad: string, style: Style): string {
  const lines = list?.map((name) => nameOnItsLine(name, style));
  return lines ? `${pad}${label}:\n${indented(`${pad}  `, lines)}` : '';
}

const pointName: Printer<DistributionPointName | undefined> = (name, pad, style) =>
  name?.type === 'relativeName'
    ? `${pad}Relative Name:\n${pad}  ${oneLine([name.value], style)}\n`
    : names('Full Name', name?.value, pad, style);

function reasons(label: string, list: readonly ReasonFlag[] | undefined, pad: string): string {
  const titles = list?.map((reason) => REASON_TITLES[reason]).join(', ');
  return titles === undefined ? '' : `${pad}${label}:\n${pad}  ${titles ? `${titles}\n` : EMPTY}`;
}

export const distributionPoints: Printer<readonly DistributionPoint[]> = (points, pad, style) =>
  points
    .map(
      (point) =>
        pointName(point.name, pad, style) +
        reasons('Reasons', point.reasons, pad) +
        names('CRL Issuer', point.crlIssuer, pad, style),
    )
    .join('\n');

export const issuingDistributionPoint: Printer<IssuingDistributionPoint> = (point, pad, style) => {
  const flag = (isSet: boolean | undefined, title: string): string => (isSet ? `${pad}${title}\n` : '');
  const text =
    pointName(point.name, pad, style) +
    flag(point.onlyUserCertificates, 'Only User Certificates') +
    flag(point.onlyCaCertificates, 'Only CA Certificates') +
    flag(point.indirect, 'Indirect CRL') +
    reasons('Only Some Reasons', point.onlySomeReasons, pad) +
    flag(point.onlyAttributeCertificates, 'Only Attribute Certificates');
  return text || pad + EMPTY;
};
