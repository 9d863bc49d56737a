const PKCS7 = '1.2.840.113549.1.7';
const PKCS9 = '1.2.840.113549.1.9';
export const SMIME = `${PKCS9}.16`;

/** The types that a whole message can have. */
export const MESSAGE_TYPES = {
  data: `${PKCS7}.1`,
  signed: `${PKCS7}.2`,
  enveloped: `${PKCS7}.3`,
  digested: `${PKCS7}.5`,
  encrypted: `${PKCS7}.6`,
  compressed: `${SMIME}.1.9`,
  'auth-enveloped': `${SMIME}.1.23`,
} as const;

export type MessageType = keyof typeof MESSAGE_TYPES;

export const DATA = MESSAGE_TYPES.data;
export const RECEIPT = `${SMIME}.1.1`;
/** RFC 5485 section 4. */
export const ASCII_TEXT = `${SMIME}.1.27`;

export const ATTRIBUTES = {
  contentType: `${PKCS9}.3`,
  messageDigest: `${PKCS9}.4`,
  signingTime: `${PKCS9}.5`,
  countersignature: `${PKCS9}.6`,
  capabilities: `${PKCS9}.15`,
  algorithmProtection: `${PKCS9}.52`,
  receiptRequest: `${SMIME}.2.1`,
  msgSigDigest: `${SMIME}.2.5`,
  encryptionKeyPreference: `${SMIME}.2.11`,
  signingCertificate: `${SMIME}.2.12`,
  timestampToken: `${SMIME}.2.14`,
  signingCertificateV2: `${SMIME}.2.47`,
} as const;
