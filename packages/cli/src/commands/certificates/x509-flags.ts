import { dateoptFlag, nameoptFlag } from './printing.ts';
import { issuingFlags, validityFlags } from './signing.ts';
import type { Flags, Invocation } from '../../framework/command.ts';
import { inFlag, outFlag, outformFlag } from '../../framework/common-flags.ts';
import { certificateForm } from '../../io/certificates.ts';
import { passinFlag } from '../../io/password.ts';
import { keyForm, sigoptFlag } from '../keys/flags.ts';

export const x509Flags = {
  ...inFlag,
  inform: certificateForm,
  ...passinFlag,
  req: { help: 'The input is a certificate request, to be signed' },
  new: { help: 'Make a certificate from -subj and a key, with no input' },
  multi: { help: 'Work on every certificate of the input, and not only the first' },
  ...outFlag,
  ...outformFlag,
  x509toreq: { help: 'Write a request, signed by -key, instead of a certificate' },
  noout: { help: 'Write no certificate or request' },
  nocert: { help: 'Write no certificate' },

  text: { help: 'Print the certificate as text' },
  json: { help: 'Print every certificate of the input as JSON' },
  certopt: { value: 'options', repeat: true, help: 'What -text leaves out or dumps: no_pubkey, ext_dump...' },
  ...nameoptFlag,
  ...dateoptFlag,
  serial: { help: 'Print the serial number' },
  next_serial: { help: 'Print the serial number plus one' },
  subject: { help: 'Print the subject' },
  issuer: { help: 'Print the issuer' },
  startdate: { help: 'Print the start of validity' },
  enddate: { help: 'Print the end of validity' },
  dates: { help: 'Print both dates' },
  email: { help: 'Print the e-mail addresses' },
  ocsp_uri: { help: 'Print the addresses of OCSP responders' },
  ocspid: { help: 'Print the hashes by which OCSP names this certificate as an issuer' },
  ext: { value: 'names', help: 'Print, or copy, only these extensions, separated by commas' },
  purpose: { help: 'Print what the certificate may be used for' },
  pubkey: { help: 'Print the public key' },
  modulus: { help: 'Print the RSA modulus' },
  fingerprint: { help: 'Print the fingerprint, with SHA-1 unless a digest is named' },
  subject_hash: { aliases: ['hash'], help: "Print the subject's hash, as in hashed directories" },
  issuer_hash: { help: "Print the issuer's hash" },
  subject_hash_old: { help: "Print the subject's hash as OpenSSL made it before 1.0.0" },
  issuer_hash_old: { help: "Print the issuer's hash as OpenSSL made it before 1.0.0" },
  alias: { help: 'Print the alias' },
  C: { help: 'Print the subject, key and certificate as C arrays' },

  checkend: {
    value: 'seconds',
    integer: { min: -Number.MAX_SAFE_INTEGER },
    help: 'Exit with 1 if it expires within this time',
  },
  checkhost: { value: 'host', help: 'Say whether it is for this host' },
  checkemail: { value: 'address', help: 'Say whether it is for this e-mail address' },
  checkip: { value: 'address', help: 'Say whether it is for this IP address' },

  key: { value: 'file', aliases: ['signkey'], help: 'Self-sign with this key' },
  keyform: keyForm,
  ...issuingFlags,
  subj: { ...issuingFlags.subj, aliases: ['set_subject'] },
  set_issuer: { value: 'name', help: "Write this as the issuer, in place of the signer's name" },
  ...sigoptFlag,
  CAform: certificateForm,
  CAkeyform: keyForm,
  CAserial: { value: 'file', help: "File of the last serial number; by default the -CA file's name with .srl" },
  CAcreateserial: { help: 'Create the serial number file if there is none' },
  days: { value: 'number', integer: { min: -1 }, help: 'Days of validity; 30 by default' },
  ...validityFlags,
  preserve_dates: { help: "Keep the input certificate's dates" },
  force_pubkey: { value: 'file', help: 'Certify this public key instead' },
  clrext: { help: 'Take no extensions from the input' },
  extfile: { value: 'file', help: 'Config file of extensions to add' },
  extensions: { value: 'section', help: 'Section of -extfile to use' },
  badsig: { help: 'Corrupt the signature, for tests' },

  trustout: { help: 'Write a TRUSTED CERTIFICATE' },
  setalias: { value: 'name', help: 'Set the alias' },
  addtrust: { value: 'purpose', repeat: true, help: 'Trust it for this purpose, such as serverAuth' },
  addreject: { value: 'purpose', repeat: true, help: 'Reject it for this purpose' },
  clrtrust: { help: 'Clear the trusted purposes' },
  clrreject: { help: 'Clear the rejected purposes' },
} as const satisfies Flags;

export type X509Call = Invocation<typeof x509Flags>;
