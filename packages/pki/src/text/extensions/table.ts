import { type Schema, schema } from '@cipherbay/core/asn1';
import type { GeneralSubtree } from '../../extensions/constraints.ts';
import { NETSCAPE_STRINGS } from '../../extensions/keys.ts';
import { type ExtensionName, extensionTypes, type ExtensionValue } from '../../extensions/table.ts';
import { KEY_USAGE_TITLES, NETSCAPE_TITLES, REASON_TITLES, TLS_FEATURES } from '../../extensions/titles.ts';
import type { GeneralName } from '../../names/general-name.ts';
import { fieldText, hexInteger, indented, integerText, magnitudeOf, narrowText, upperHex } from '../characters.ts';
import { dateText } from '../date.ts';
import { addressText, listedName, nameOnItsLine } from '../general-name.ts';
import type { Style } from '../style.ts';
import { distributionPoints, issuingDistributionPoint } from './distribution-points.ts';
import { certificatePolicies } from './policies.ts';
import { inLine, inLines, type Printer } from './printer.ts';
import { addressBlocks, autonomousSystems } from './resources.ts';
import { timestamps } from './timestamps.ts';

type Row = [oid: string, print: Printer];

function row<Value>(oid: string, type: Schema<Value>, print: Printer<Value>): Row {
  return [oid, (element, pad, style) => print(type.read(element), pad, style)];
}

function typed<Name extends ExtensionName>(names: readonly Name[], print: Printer<ExtensionValue<Name>>): Row[] {
  return names.map((name) =>
    row(extensionTypes[name].oid, extensionTypes[name].schema as Schema<ExtensionValue<Name>>, print),
  );
}

const labelled = (label: string, value: number | undefined): string | false =>
  value !== undefined && `${label}:${value}`;

const nameList: Printer<readonly GeneralName[]> = (names, pad, style) =>
  inLine(
    pad,
    names.map((name) => listedName(name, style)),
  );

const oidList: Printer<readonly string[]> = (list, pad, { oids }) =>
  inLine(
    pad,
    list.map((oid) => oids.longName(oid)),
  );

const date: Printer<Date> = (value, pad) => pad + dateText(value);

function subtreeLines(title: string, subtrees: readonly GeneralSubtree[] | undefined, style: Style): string[] {
  const line = ({ base }: GeneralSubtree): string => {
    if (base.type !== 'ip') return `  ${nameOnItsLine(base, style)}`;
    const size = base.value.length >= 16 ? 16 : 4;
    return `  IP:${addressText(base.value.subarray(0, size))}/${addressText(base.value.subarray(size))}`;
  };
  return subtrees?.length ? [`${title}:`, ...subtrees.map(line)] : [];
}

/** The extensions that OpenSSL prints, by OID. */
export const printers: ReadonlyMap<string, Printer> = new Map<string, Printer>([
  ...typed(['authorityKeyIdentifier'], ({ keyId, issuer, serialNumber }, pad, style) =>
    inLines(pad, [
      keyId !== undefined && (issuer || serialNumber !== undefined ? 'keyid:' : '') + upperHex(keyId, ':'),
      ...(issuer ?? []).map((name) => listedName(name, style)),
      serialNumber !== undefined && `serial:${upperHex(magnitudeOf(serialNumber), ':')}`,
    ]),
  ),
  ...typed(['subjectKeyIdentifier'], (id, pad) => pad + upperHex(id, ':')),
  ...typed(['keyUsage'], (bits, pad) =>
    inLine(
      pad,
      bits.map((bit) => KEY_USAGE_TITLES[bit]),
    ),
  ),
  ...typed(['extendedKeyUsage'], oidList),
  ...typed(['subjectAltName', 'issuerAltName', 'certificateIssuer'], nameList),
  ...typed(['basicConstraints'], ({ ca, pathLength }, pad) =>
    inLine(pad, [ca ? 'CA:TRUE' : 'CA:FALSE', labelled('pathlen', pathLength)]),
  ),
  ...typed(['nameConstraints'], ({ permitted, excluded }, pad, style) =>
    indented(pad, [...subtreeLines('Permitted', permitted, style), ...subtreeLines('Excluded', excluded, style)]),
  ),
  [extensionTypes.certificatePolicies.oid, certificatePolicies],
  ...typed(['policyMappings'], (mappings, pad, { oids }) =>
    inLine(
      pad,
      mappings.map((pair) => `${oids.longName(pair.issuerPolicy)}:${oids.longName(pair.subjectPolicy)}`),
    ),
  ),
  ...typed(['policyConstraints'], (limits, pad) =>
    inLine(pad, [
      labelled('Require Explicit Policy', limits.requireExplicitPolicy),
      labelled('Inhibit Policy Mapping', limits.inhibitPolicyMapping),
    ]),
  ),
  ...typed(['inhibitAnyPolicy', 'crlNumber', 'deltaCrlIndicator'], (value, pad) => pad + integerText(value)),
  ...typed(['crlDistributionPoints', 'freshestCrl'], distributionPoints),
  ...typed(['issuingDistributionPoint'], issuingDistributionPoint),
  ...typed(['authorityInfoAccess', 'subjectInfoAccess'], (list, pad, style) =>
    inLines(
      pad,
      list.map(({ method, location }) => `${style.oids.longName(method)} - ${listedName(location, style)}`),
    ),
  ),
  ...typed(['reasonCode'], (reason, pad) => pad + REASON_TITLES[reason]),
  ...typed(['invalidityDate'], date),
  ...typed(['holdInstructionCode'], (oid, pad, { oids }) => pad + oids.longName(oid)),
  ...typed(['privateKeyUsagePeriod'], ({ notBefore, notAfter }, pad) =>
    inLine(pad, [
      !!notBefore && `Not Before: ${dateText(notBefore)}`,
      !!notAfter && `Not After: ${dateText(notAfter)}`,
    ]),
  ),
  ...typed(['proxyCertInfo'], ({ pathLength, proxyPolicy: { language, policy } }, pad, { oids }) =>
    inLines(pad, [
      `Path Length Constraint: ${pathLength === undefined ? 'infinite' : hexInteger(pathLength)}`,
      `Policy Language: ${oids.longName(language)}`,
      !!policy && `Policy Text: ${fieldText(policy)}`,
    ]),
  ),
  ...typed(['tlsFeature'], (ids, pad) =>
    inLine(
      pad,
      ids.map((id) => TLS_FEATURES[id] ?? String(id)),
    ),
  ),
  ...typed(['nsCertType'], (bits, pad) =>
    inLine(
      pad,
      bits.map((bit) => NETSCAPE_TITLES[bit]),
    ),
  ),
  ...typed(NETSCAPE_STRINGS, (text, pad) => pad + narrowText(text)),

  ...typed(['precertificatePoison'], (_, pad) => `${pad}NULL`),
  ['1.3.6.1.4.1.11129.2.4.2', timestamps],
  ['1.3.6.1.4.1.11129.2.4.5', timestamps],

  ['1.3.6.1.5.5.7.1.7', addressBlocks],
  ['1.3.6.1.5.5.7.1.8', autonomousSystems],

  // OCSP: no check, acceptable responses and archive cutoff.
  ...typed(['ocspNoCheck'], () => ''),
  row('1.3.6.1.5.5.7.48.1.4', schema.sequenceOf(schema.oid), oidList),
  row('1.3.6.1.5.5.7.48.1.6', schema.generalizedTime, date),
]);
