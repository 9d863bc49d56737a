import type { Flags, Invocation } from '../../framework/command.ts';
import { nameoptFlag } from '../certificates/printing.ts';
import { configFlag, inFlag, jsonFlag, outFlag } from '../../framework/common-flags.ts';
import { passinFlag } from '../../io/password.ts';
import { trustFlags, verificationFlags } from '../../io/verification.ts';
import { keyformFlag } from '../keys/flags.ts';
import type { Stage } from './exit-status.ts';

const FORMATS = ['SMIME', 'PEM', 'DER'] as const;
const detectedForm = { value: 'format', choices: FORMATS, help: 'Format of the input, which is detected without this' };

/** What `smime` and `cms` both take. */
export const sharedFlags = {
  encrypt: { help: 'Encrypt for the recipients' },
  decrypt: { help: 'Decrypt a message' },
  sign: { help: 'Sign the input' },
  resign: { help: 'Add signers to a signed message' },
  verify: { help: "Check a message's signatures and chains, and write its content" },
  ...inFlag,
  ...outFlag,
  ...configFlag,
  inform: detectedForm,
  outform: { value: 'format', choices: FORMATS, help: 'Output format; SMIME by default' },
  stream: { aliases: ['indef'], help: 'Write BER with indefinite lengths, in one pass' },
  noindef: { help: 'Undo -stream' },
  binary: { help: 'Leave line ends as they are' },
  crlfeol: { help: 'End the lines of S/MIME output with CRLF' },
  text: { help: 'Add a text/plain header to the content, or require and remove one' },
  to: { value: 'address', help: 'The To header' },
  from: { value: 'address', help: 'The From header' },
  subject: { value: 'text', help: 'The Subject header' },
  signer: { value: 'file', repeat: true, help: "A signer's certificate; with -verify, where to write the signers'" },
  recip: { value: 'file', repeat: true, help: "A recipient's certificate" },
  inkey: { value: 'file', repeat: true, help: "A private key, as a file or URI; the certificate's file by default" },
  ...keyformFlag,
  ...passinFlag,
  cipher: { any: 'cipher', help: 'The cipher; aes-256-cbc by default' },
  md: { value: 'digest', help: 'The digest to sign with; sha256 by default' },
  certfile: { value: 'file', repeat: true, help: 'More certificates to carry, or to look for signers among' },
  nodetach: { help: 'Put the content inside the signature' },
  nocerts: { help: "Do not carry the signers' certificates" },
  noattr: { help: 'Sign the content directly, with no attributes' },
  nosmimecap: { help: 'Do not list the ciphers that replies may use' },
  content: { value: 'file', help: 'The detached content' },
  noverify: { help: "Do not check the signers' certificates; a weak digest is then only a warning" },
  nosigs: { help: 'Do not check the signatures' },
  nointern: { help: 'Look for signers only in -certfile' },
  ...trustFlags,
  ...verificationFlags,
} as const satisfies Flags;

export const smimeFlags = {
  ...sharedFlags,
  pk7out: { help: 'Write the PKCS#7 structure of a message; PEM by default' },
  nochain: { help: "Do not use the message's certificates as issuers" },
} as const satisfies Flags;

export const cmsFlags = {
  ...sharedFlags,
  sign_receipt: { help: 'Answer the receipt request in a signed message' },
  verify_receipt: { value: 'file', help: 'Check that this receipt answers the input' },
  digest_create: { help: 'Make DigestedData' },
  digest_verify: { help: 'Check DigestedData and write its content' },
  compress: { help: 'Make CompressedData' },
  uncompress: { help: 'Write the content of CompressedData' },
  EncryptedData_encrypt: { help: 'Make EncryptedData under -secretkey' },
  EncryptedData_decrypt: { help: 'Decrypt EncryptedData with -secretkey' },
  data_create: { help: 'Make Data' },
  data_out: { help: 'Write the content of Data' },
  cmsout: { help: 'Write the CMS structure of a message' },
  rctform: { ...detectedForm, help: 'Format of the receipt, which is detected without this' },
  asciicrlf: { help: 'Also drop spaces at line ends and empty lines at the end' },
  keyid: { help: 'Name certificates by subject key identifier' },
  keyopt: { value: 'name:value', repeat: true, help: 'A parameter for the last signer or recipient: PSS, OAEP, ECDH' },
  digest: { value: 'hex', help: 'With -sign, the digest of the content, which is then not read' },
  no_signing_time: { help: 'Leave out the signing time' },
  secretkey: { value: 'hex', help: 'A shared key' },
  secretkeyid: { value: 'hex', help: 'The identifier of the shared key' },
  pwri_password: { value: 'password', help: 'A password that can decrypt' },
  kekcipher: {
    value: 'cipher',
    help: 'The CBC cipher that wraps the key under -pwri_password; aes-256-cbc by default',
  },
  originator: { value: 'file', help: "The sender's certificate, for a static key agreement" },
  wrap: { value: 'cipher', help: 'The key wrap after a key agreement' },
  'aes128-wrap': { help: 'Wrap with AES-128' },
  'aes192-wrap': { help: 'Wrap with AES-192' },
  'aes256-wrap': { help: 'Wrap with AES-256' },
  'des3-wrap': { help: 'Wrap with triple DES' },
  require_authenticated: { help: 'Decrypt only AuthEnvelopedData, in which any change is noticed' },
  debug_decrypt: { help: 'Fail on bad RSA padding, which gives an attacker an oracle' },
  cades: { help: 'Add the signing-certificate attribute, or require it' },
  econtent_type: { value: 'oid', help: 'The type of the signed content' },
  receipt_request_all: { help: 'Ask every recipient for a receipt' },
  receipt_request_first: { help: 'Ask the first-tier recipients for a receipt' },
  receipt_request_from: { value: 'address', repeat: true, help: 'Ask this recipient for a receipt' },
  receipt_request_to: { value: 'address', repeat: true, help: 'Where receipts go' },
  receipt_request_print: { help: 'With -verify, print the receipt requests' },
  no_content_verify: { help: 'Do not check that the content is what was signed' },
  no_attr_verify: { help: 'Do not check the signature over the attributes' },
  verify_retcode: { help: "Under the name openssl, exit with 32 plus the number of the chain's error" },
  certsout: { value: 'file', help: "Write the message's certificates to this file" },
  noout: { help: 'With -cmsout, write nothing' },
  print: { help: 'With -cmsout, print every field' },
  ...nameoptFlag,
  ...jsonFlag,
} as const satisfies Flags;

/** `smime` is `cms` with fewer flags and the older names in its output. */
export interface MailInvocation extends Invocation<typeof cmsFlags & typeof smimeFlags> {
  readonly pkcs7: boolean;
  /** Says how far the operation has come, which decides the exit status of a failure. */
  readonly enter: (stage: Stage) => void;
}
