import { type Infer, type Schema, schema, Tag } from '@cipherbay/core/asn1';
import { generalNames } from '../names/general-name.ts';
import { basicConstraints, nameConstraints, policyConstraints, proxyCertInfo } from './constraints.ts';
import { attribute, count } from './fields.ts';
import { authorityKeyIdentifier, KEY_USAGES, keyPurposes, NETSCAPE_TYPES, privateKeyUsagePeriod } from './keys.ts';
import { certificatePolicies, policyMappings } from './policies.ts';
import { accessDescriptions, distributionPoints, issuingDistributionPoint, reasonCode } from './revocation.ts';

export interface ExtensionType<T> {
  readonly oid: string;
  readonly schema: Schema<T>;
  /** Whether it is written as critical by default: where its standard requires or recommends that. */
  readonly critical: boolean;
}

const plain = <T>(oid: string, type: Schema<T>): ExtensionType<T> => ({ oid, schema: type, critical: false });
const critical = <T>(oid: string, type: Schema<T>): ExtensionType<T> => ({ oid, schema: type, critical: true });

const ia5String = schema.string(Tag.IA5_STRING);
const NETSCAPE = '2.16.840.1.113730.1';

/** Every extension that has a typed value. */
export const extensionTypes = {
  // RFC 5280 section 4.2: certificates.
  authorityKeyIdentifier: plain('2.5.29.35', authorityKeyIdentifier),
  subjectKeyIdentifier: plain('2.5.29.14', schema.octets),
  keyUsage: critical('2.5.29.15', schema.namedBits(KEY_USAGES)),
  certificatePolicies: plain('2.5.29.32', certificatePolicies),
  policyMappings: critical('2.5.29.33', policyMappings),
  subjectAltName: plain('2.5.29.17', generalNames),
  issuerAltName: plain('2.5.29.18', generalNames),
  subjectDirectoryAttributes: plain('2.5.29.9', schema.sequenceOf(attribute)),
  basicConstraints: critical('2.5.29.19', basicConstraints),
  nameConstraints: critical('2.5.29.30', nameConstraints),
  policyConstraints: critical('2.5.29.36', policyConstraints),
  extendedKeyUsage: plain('2.5.29.37', keyPurposes),
  crlDistributionPoints: plain('2.5.29.31', distributionPoints),
  inhibitAnyPolicy: critical('2.5.29.54', count),
  freshestCrl: plain('2.5.29.46', distributionPoints),
  authorityInfoAccess: plain('1.3.6.1.5.5.7.1.1', accessDescriptions),
  subjectInfoAccess: plain('1.3.6.1.5.5.7.1.11', accessDescriptions),

  // RFC 5280 sections 5.2 and 5.3: CRLs and their entries.
  crlNumber: plain('2.5.29.20', schema.integer),
  deltaCrlIndicator: critical('2.5.29.27', schema.integer),
  issuingDistributionPoint: critical('2.5.29.28', issuingDistributionPoint),
  reasonCode: plain('2.5.29.21', reasonCode),
  invalidityDate: plain('2.5.29.24', schema.generalizedTime),
  certificateIssuer: critical('2.5.29.29', generalNames),

  // RFC 3280, RFC 3820, RFC 6960, RFC 6962 and RFC 7633.
  privateKeyUsagePeriod: plain('2.5.29.16', privateKeyUsagePeriod),
  holdInstructionCode: plain('2.5.29.23', schema.oid),
  proxyCertInfo: critical('1.3.6.1.5.5.7.1.14', proxyCertInfo),
  ocspNoCheck: plain('1.3.6.1.5.5.7.48.1.5', schema.nullValue),
  precertificatePoison: critical('1.3.6.1.4.1.11129.2.4.3', schema.nullValue),
  tlsFeature: plain('1.3.6.1.5.5.7.1.24', schema.sequenceOf(count)),

  nsCertType: plain(`${NETSCAPE}.1`, schema.namedBits(NETSCAPE_TYPES)),
  nsBaseUrl: plain(`${NETSCAPE}.2`, ia5String),
  nsRevocationUrl: plain(`${NETSCAPE}.3`, ia5String),
  nsCaRevocationUrl: plain(`${NETSCAPE}.4`, ia5String),
  nsRenewalUrl: plain(`${NETSCAPE}.7`, ia5String),
  nsCaPolicyUrl: plain(`${NETSCAPE}.8`, ia5String),
  nsSslServerName: plain(`${NETSCAPE}.12`, ia5String),
  nsComment: plain(`${NETSCAPE}.13`, ia5String),
};

export type ExtensionName = keyof typeof extensionTypes;

/** The typed value of an extension. */
export type ExtensionValue<Name extends ExtensionName> = Infer<(typeof extensionTypes)[Name]['schema']>;

const NAMES = new Map(Object.entries(extensionTypes).map(([name, { oid }]) => [oid, name as ExtensionName]));

/** The name of the extension with this OID, if it has a typed value. */
export function extensionName(oid: string): ExtensionName | undefined {
  return NAMES.get(oid);
}
