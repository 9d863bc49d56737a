export type { BasicConstraints, GeneralSubtree, NameConstraints, PolicyConstraints } from './extensions/constraints.ts';
export { type Extension, extension, type Extensions } from './extensions/extensions.ts';
export type { Attribute } from './extensions/fields.ts';
export type { AuthorityKeyIdentifier, KeyPurpose, KeyUsage } from './extensions/keys.ts';
export type { CertificatePolicy, PolicyMapping, PolicyQualifier, UserNotice } from './extensions/policies.ts';
export type {
  AccessDescription,
  DistributionPoint,
  DistributionPointName,
  IssuingDistributionPoint,
  ReasonFlag,
  RevocationReason,
} from './extensions/revocation.ts';
export type { ExtensionName, ExtensionValue } from './extensions/table.ts';
export { type NameAttribute, nameAttribute } from './names/attribute.ts';
export type { GeneralName } from './names/general-name.ts';
export { formatIpAddress, parseIpAddress } from './names/ip-address.ts';
export { Name, type NameInput } from './names/name.ts';
export { Certificate } from './x509/certificate.ts';
export type { CrlEntries, CrlEntry } from './x509/crl-entries.ts';
export { Crl } from './x509/crl.ts';
export { loadCertificates, type LoadCertificatesOptions } from './x509/load.ts';
export type { PublicKeyInfo } from './x509/public-key-info.ts';
export { readCertificate, readCertificates, readCrl, readCrls, readRequest } from './x509/read.ts';
export { CertificateRequest } from './x509/request.ts';
export type { SignatureOptions, VerifySignatureOptions } from './x509/signed.ts';
export type { TrustSettings } from './x509/trust-settings.ts';
export { createCrl, type CrlOptions, type Revocation } from './issuing/create-crl.ts';
export { createDeltaCrl, type DeltaCrlOptions } from './issuing/create-delta-crl.ts';
export { createRequest, type RequestOptions } from './issuing/create-request.ts';
export { issueCertificate, type IssueOptions } from './issuing/issue-certificate.ts';
export type { SigningOptions } from './issuing/sign.ts';
export { fitsPurpose, type Purpose } from './x509/purposes.ts';
export { matchesEmail, matchesHost, matchesIp } from './verify/identity.ts';
export type { PolicyOptions, PolicyOutcome, Verification, VerifyOptions, VerifyStep } from './verify/options.ts';
export type { VerifyFailure, VerifyReason } from './verify/reasons.ts';
export { type TrustSource, TrustStore } from './verify/trust-store.ts';
export { verifyCertificate } from './verify/verify-certificate.ts';
export { crlFetcher } from './http/crl-fetcher.ts';
export type { FetcherOptions } from './http/fetcher.ts';
export { issuerFetcher, type IssuerFetcherOptions } from './http/issuer-fetcher.ts';
export type { Pkcs12Bag, Pkcs12Safe } from './pkcs12/bags.ts';
export { pkcs12Text } from './pkcs12/describe.ts';
export { openPkcs12, type Pkcs12Contents, type ReadPkcs12Options } from './pkcs12/open.ts';
export { type Pkcs12, type Pkcs12Identity, readPkcs12 } from './pkcs12/read.ts';
export { createPkcs12, type CreatePkcs12Options, type Pkcs12Input } from './pkcs12/write.ts';
export type { CertificateSource } from './x509/sources.ts';
