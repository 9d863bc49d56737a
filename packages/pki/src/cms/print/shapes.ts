// The structures as `-print` names their fields.

import { contextTag, Tag } from '@cipherbay/core/asn1';
import { MESSAGE_TYPES } from '../identifiers.ts';

export type Leaf = 'integer' | 'oid' | 'octets' | 'bits' | 'name' | 'time' | 'boolean' | 'any' | 'key';

export type Shape =
  | Leaf
  | { readonly fields: readonly Field[] }
  | { readonly each: Shape }
  | { readonly explicit: Shape }
  /** Chosen by tag. Each alternative has its own name. */
  | { readonly choice: readonly Field[] }
  /** An OID under this name, and then the field that it selects. */
  | { readonly typed: string; readonly bodies: () => Readonly<Record<string, Field>> };

/** A field with tags is optional, and present if the next element has one of them. */
export type Field = readonly [name: string, shape: Shape, ...tags: number[]];

const [C0, C1, C2, C3, C4] = [0, 1, 2, 3, 4].map(contextTag) as [number, number, number, number, number];
const { SEQUENCE, INTEGER, OCTET_STRING, UTC_TIME, GENERALIZED_TIME } = Tag;
export const ANY_TAG = -1;

export const fields = (...list: Field[]): Shape => ({ fields: list });
const choice = (...list: Field[]): Shape => ({ choice: list });
const each = (shape: Shape): Shape => ({ each: shape });
const explicit = (shape: Shape): Shape => ({ explicit: shape });

export const version: Field = ['version', 'integer'];
export const algorithm = fields(['algorithm', 'oid'], ['parameter', 'any', ANY_TAG]);
export const attributes = each(fields(['object', 'oid'], ['set', each('any')]));
const extensions = each(fields(['object', 'oid'], ['critical', 'boolean', Tag.BOOLEAN], ['value', 'octets']));
export const publicKey = fields(['algor', algorithm], ['public_key', 'bits']);

export const signedBy = (content: Field): Shape => fields(content, ['sig_alg', algorithm], ['signature', 'bits']);

export const certificate = signedBy([
  'cert_info',
  fields(
    ['version', explicit('integer'), C0],
    ['serialNumber', 'integer'],
    ['signature', algorithm],
    ['issuer', 'name'],
    ['validity', fields(['notBefore', 'time'], ['notAfter', 'time'])],
    ['subject', 'name'],
    ['key', 'key'],
    ['issuerUID', 'bits', C1],
    ['subjectUID', 'bits', C2],
    ['extensions', explicit(extensions), C3],
  ),
]);

const revoked = fields(['serialNumber', 'integer'], ['revocationDate', 'time'], ['extensions', extensions, SEQUENCE]);
export const crl = signedBy([
  'crl',
  fields(
    ['version', 'integer', INTEGER],
    ['sig_alg', algorithm],
    ['issuer', 'name'],
    ['lastUpdate', 'time'],
    ['nextUpdate', 'time', UTC_TIME, GENERALIZED_TIME],
    ['revoked', each(revoked), SEQUENCE],
    ['extensions', explicit(extensions), C0],
  ),
]);

const certificates: Field = [
  'certificates',
  each(
    choice(
      ['d.certificate', certificate, SEQUENCE],
      ['d.extendedCertificate', 'any', C0],
      ['d.v1AttrCert', 'any', C1],
      ['d.v2AttrCert', 'any', C2],
      ['d.other', fields(['otherCertFormat', 'oid'], ['otherCert', 'any', ANY_TAG]), C3],
    ),
  ),
  C0,
];
const otherRevocation = fields(['otherRevInfoFormat', 'oid'], ['otherRevInfo', 'any', ANY_TAG]);
const crls: Field = ['crls', each(choice(['d.crl', crl, SEQUENCE], ['d.other', otherRevocation, C1])), C1];

const byIssuer: Field = ['d.issuerAndSerialNumber', fields(['issuer', 'name'], ['serialNumber', 'integer']), SEQUENCE];
const byKeyId: Field = ['d.subjectKeyIdentifier', 'octets', C0];
const certificateId: Field = ['id', choice(byIssuer, byKeyId)];
const keyIdentifier = (name: string): Shape =>
  fields(
    [name, 'octets'],
    ['date', 'time', GENERALIZED_TIME],
    ['other', fields(['keyAttrId', 'oid'], ['keyAttr', 'any', ANY_TAG]), SEQUENCE],
  );
const wrapping: Field = ['keyEncryptionAlgorithm', algorithm];
const encryptedKey: Field = ['encryptedKey', 'octets'];

const originatorKey: Field = ['d.originatorKey', fields(['algorithm', algorithm], ['publicKey', 'bits']), C1];
const agreement = fields(
  version,
  ['originator', explicit(choice(byIssuer, byKeyId, originatorKey))],
  ['ukm', explicit('octets'), C1],
  wrapping,
  [
    'recipientEncryptedKeys',
    each(fields(['rid', choice(byIssuer, ['d.rKeyId', keyIdentifier('subjectKeyIdentifier'), C0])], encryptedKey)),
  ],
);

const recipient = choice(
  ['d.ktri', fields(version, certificateId, wrapping, encryptedKey), SEQUENCE],
  ['d.kari', agreement, C1],
  ['d.kekri', fields(version, ['kekid', keyIdentifier('keyIdentifier')], wrapping, encryptedKey), C2],
  ['d.pwri', fields(version, ['keyDerivationAlgorithm', algorithm, C0], wrapping, encryptedKey), C3],
  ['d.ori', fields(['oriType', 'oid'], ['oriValue', 'any', ANY_TAG]), C4],
);

const signer = fields(
  version,
  certificateId,
  ['digestAlgorithm', algorithm],
  ['signedAttrs', attributes, C0],
  ['signatureAlgorithm', algorithm],
  ['signature', 'octets'],
  ['unsignedAttrs', attributes, C1],
);

const content: Field = ['encapContentInfo', fields(['eContentType', 'oid'], ['eContent', explicit('octets'), C0])];
const envelope: Field[] = [
  version,
  ['originatorInfo', fields(certificates, crls), C0],
  ['recipientInfos', each(recipient)],
];
const ciphertext = fields(
  ['contentType', 'oid'],
  ['contentEncryptionAlgorithm', algorithm],
  ['encryptedContent', 'octets', C0],
);
const encrypted: Field[] = [
  ['encryptedContentInfo', ciphertext],
  ['unprotectedAttrs', attributes, C1],
];
const authenticated: Field[] = [
  ['authEncryptedContentInfo', ciphertext],
  ['authAttrs', attributes, C1],
  ['mac', 'octets'],
  ['unauthAttrs', attributes, C2],
];

const body = (name: string, ...list: Field[]): Field => [name, explicit(fields(...list)), C0];
const data: Field = ['d.data', explicit('octets'), C0];

export const cmsShape: Shape = {
  typed: 'contentType',
  bodies: () => ({
    [MESSAGE_TYPES.data]: data,
    [MESSAGE_TYPES.signed]: body(
      'd.signedData',
      version,
      ['digestAlgorithms', each(algorithm)],
      content,
      certificates,
      crls,
      ['signerInfos', each(signer)],
    ),
    [MESSAGE_TYPES.enveloped]: body('d.envelopedData', ...envelope, ...encrypted),
    [MESSAGE_TYPES['auth-enveloped']]: body('d.authEnvelopedData', ...envelope, ...authenticated),
    [MESSAGE_TYPES.encrypted]: body('d.encryptedData', version, ...encrypted),
    [MESSAGE_TYPES.digested]: body('d.digestedData', version, ['digestAlgorithm', algorithm], content, [
      'digest',
      'octets',
    ]),
    [MESSAGE_TYPES.compressed]: body('d.compressedData', version, ['compressionAlgorithm', algorithm], content),
  }),
};

const oldId: Field = ['issuer_and_serial', fields(['issuer', 'name'], ['serial', 'integer'])];
const oldSigner = fields(
  version,
  oldId,
  ['digest_alg', algorithm],
  ['auth_attr', attributes, C0],
  ['digest_enc_alg', algorithm],
  ['enc_digest', 'octets', OCTET_STRING],
  ['unauth_attr', attributes, C1],
);
const oldRecipient = fields(version, oldId, ['key_enc_algor', algorithm], ['enc_key', 'octets']);
const oldCiphertext: Field = [
  'enc_data',
  fields(['content_type', 'oid'], ['algorithm', algorithm], ['enc_data', 'octets', C0]),
];

export const pkcs7Shape: Shape = {
  typed: 'type',
  bodies: () => ({
    [MESSAGE_TYPES.data]: data,
    [MESSAGE_TYPES.signed]: body(
      'd.sign',
      version,
      ['md_algs', each(algorithm)],
      ['contents', pkcs7Shape],
      ['cert', each(certificate), C0],
      ['crl', each(crl), C1],
      ['signer_info', each(oldSigner)],
    ),
    [MESSAGE_TYPES.enveloped]: body('d.enveloped', version, ['recipientinfo', each(oldRecipient)], oldCiphertext),
    [MESSAGE_TYPES.encrypted]: body('d.encrypted', version, oldCiphertext),
    [MESSAGE_TYPES.digested]: body(
      'd.digest',
      version,
      ['md', algorithm],
      ['contents', pkcs7Shape],
      ['digest', 'octets'],
    ),
  }),
};

export const otherBody: Field = ['d.other', explicit('any'), C0];
