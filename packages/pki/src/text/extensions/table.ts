import { type Asn1Element, type Schema, schema, Tag } from '@cipherbay/core/asn1';
import type { GeneralSubtree } from '../../extensions/constraints.ts';
import { NETSCAPE_STRINGS } from '../../extensions/keys.ts';
import { type ExtensionName, extensionTypes, type ExtensionValue } from '../../extensions/table.ts';
import { KEY_USAGE_TITLES, NETSCAPE_TITLES, REASON_TITLES, TLS_FEATURES } from '../../extensions/titles.ts';
import { reasonNumber, revocationReasons } from '../../extensions/revocation.ts';
import type { GeneralName } from '../../names/general-name.ts';
import { fieldText, hexInteger, indented, integerText, magnitudeOf, narrowText, upperHex } from '../characters.ts';
import { timeText } from '../damaged.ts';
import { dateText } from '../date.ts';
import { addressText, listedName, nameOnItsLine } from '../general-name.ts';
import type { Style } from '../style.ts';
import { admissions } from './admission.ts';
import { distributionPoints, issuingDistributionPoint } from './distribution-points.ts';
import { certificatePolicies } from './policies.ts';
import { EMPTY, inLine, inLines, NOTHING, paragraph, type Printer } from './printer.ts';
import { addressBlocks, autonomousSystems } from './resources.ts';
import { issuerSignTool, subjectSignTool } from './signing-tools.ts';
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

const labelled = (label: string, value: number | bigint | undefined): string | false =>
  value !== undefined && `${label}:${value}`;

const nameList: Printer<readonly GeneralName[]> = (names, pad, style) =>
  inLine(
    pad,
    names.map((name) => listedName(name, style)),
  ) ?? pad + EMPTY;

const oidList: Printer<readonly string[]> = (list, pad, { oids }) =>
  inLine(
    pad,
    list.map((oid) => oids.longName(oid)),
  );

const date: Printer<Date> = (value, pad) => pad + dateText(value);

// These are printed from looser types than validation uses, so that what is wrong with them can be seen.
const { implicit, optional, sequence } = schema;
const anyConstraints = sequence({
  ca: schema.withDefault(schema.boolean, false),
  pathLength: optional(schema.integer),
});
const anyTime = {
  ...schema.string(Tag.GENERALIZED_TIME),
  matches: (tag: number) => tag === Tag.GENERALIZED_TIME,
  read: (element: Asn1Element) => timeText(() => element.time()),
};
const anyPeriod = sequence({ notBefore: optional(implicit(0, anyTime)), notAfter: optional(implicit(1, anyTime)) });

function reasonText(code: number): string {
  const reason = revocationReasons.find((name) => reasonNumber(name) === code);
  return reason ? REASON_TITLES[reason] : String(code);
}

const netscapeString: Printer = (element, pad) => {
  const bytes = element.octets(Tag.IA5_STRING);
  return bytes.length > 0 ? pad + fieldText(bytes) : NOTHING;
};

/** RFC 6960 section 4.4.2. */
const crlId = sequence({
  url: optional(schema.explicit(0, schema.string(Tag.IA5_STRING))),
  number: optional(schema.explicit(1, schema.integer)),
  time: optional(schema.explicit(2, anyTime)),
});

function subtreeLines(title: string, subtrees: readonly GeneralSubtree[], style: Style): string[] {
  const line = ({ base }: GeneralSubtree): string => {
    if (base.type !== 'ip') return `  ${nameOnItsLine(base, style)}`;
    const size = base.value.length >= 16 ? 16 : 4;
    return `  IP:${addressText(base.value.subarray(0, size))}/${addressText(base.value.subarray(size))}`;
  };
  return subtrees.length > 0 ? [`${title}:`, ...subtrees.map(line)] : [];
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
  row(extensionTypes.basicConstraints.oid, anyConstraints, ({ ca, pathLength }, pad) =>
    inLine(pad, [ca ? 'CA:TRUE' : 'CA:FALSE', labelled('pathlen', pathLength)]),
  ),
  ...typed(['nameConstraints'], ({ permitted, excluded }, pad, style) =>
    [permitted && subtreeLines('Permitted', permitted, style), excluded && subtreeLines('Excluded', excluded, style)]
      .flatMap((lines) => (lines ? [indented(pad, lines)] : []))
      .join('\n'),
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
  ...typed(
    ['authorityInfoAccess', 'subjectInfoAccess'],
    (list, pad, style) =>
      inLines(
        pad,
        list.map(({ method, location }) => `${style.oids.longName(method)} - ${listedName(location, style)}`),
      ) ?? pad + EMPTY,
  ),
  row(extensionTypes.reasonCode.oid, schema.enumerated, (code, pad) => pad + reasonText(code)),
  ...typed(['invalidityDate'], date),
  ...typed(['holdInstructionCode'], (oid, pad, { oids }) => pad + oids.longName(oid)),
  row(
    extensionTypes.privateKeyUsagePeriod.oid,
    anyPeriod,
    ({ notBefore, notAfter }, pad) =>
      inLine(pad, [!!notBefore && `Not Before: ${notBefore}`, !!notAfter && `Not After: ${notAfter}`]) ?? pad,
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
  ...NETSCAPE_STRINGS.map((name): Row => [extensionTypes[name].oid, netscapeString]),

  ...typed(['precertificatePoison'], (_, pad) => `${pad}NULL`),
  ['1.3.6.1.4.1.11129.2.4.2', timestamps],
  ['1.3.6.1.4.1.11129.2.4.5', timestamps],

  ['1.3.6.1.5.5.7.1.7', addressBlocks],
  ['1.3.6.1.5.5.7.1.8', autonomousSystems],

  ['1.3.36.8.3.3', admissions],
  ['1.2.643.100.111', subjectSignTool],
  ['1.2.643.100.112', issuerSignTool],

  // OCSP: a CRL's identity, no check, acceptable responses and archive cutoff.
  row('1.3.6.1.5.5.7.48.1.3', crlId, ({ url, number, time }, pad) =>
    paragraph(
      pad,
      [
        url !== undefined && `crlUrl: ${narrowText(url)}`,
        number !== undefined && `crlNum: ${hexInteger(number)}`,
        !!time && `crlTime: ${time}`,
      ].filter((line) => line !== false),
    ),
  ),
  ...typed(['ocspNoCheck'], () => ''),
  row('1.3.6.1.5.5.7.48.1.4', schema.sequenceOf(schema.oid), oidList),
  row('1.3.6.1.5.5.7.48.1.6', schema.generalizedTime, date),
]);
