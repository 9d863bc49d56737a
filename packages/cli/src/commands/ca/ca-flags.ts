import { dateoptFlag } from '../certificates/printing.ts';
import { issuingFlags } from '../certificates/signing.ts';
import type { Flags, Invocation } from '../../framework/command.ts';
import { configFlag, jsonFlag, outFlag } from '../../framework/common-flags.ts';
import { certificateForm } from '../../io/certificates.ts';
import { passinFlag } from '../../io/password.ts';
import { keyformFlag, sigoptFlag } from '../keys/flags.ts';

export const caFlags = {
  ...configFlag,
  name: { value: 'section', aliases: ['section'], help: "The CA's section of the config; default_ca by default" },
  verbose: { help: 'Say more about each step' },
  quiet: { help: 'Undo an earlier -verbose' },

  in: { value: 'file', help: 'A request to sign' },
  inform: certificateForm,
  infiles: { help: 'The arguments that follow are requests to sign' },
  ss_cert: { value: 'file', help: 'A self-signed certificate to sign' },
  spkac: { value: 'file', help: 'A file with an SPKAC and the fields of a subject; with -out, the output is DER' },
  ...outFlag,
  outdir: { value: 'dir', help: 'Where a copy of each certificate goes, in place of new_certs_dir' },
  notext: { help: "Write no text before a certificate's PEM" },
  ...dateoptFlag,
  batch: { help: 'Ask no questions' },

  cert: { value: 'file', help: "The CA's certificate" },
  certform: certificateForm,
  keyfile: { value: 'file', help: "The CA's key: a file or a URI" },
  ...keyformFlag,
  key: { value: 'password', help: "The key's password; -passin keeps it out of the process list" },
  ...passinFlag,
  selfsign: { help: "Sign requests for the CA's own key with that key, and no CA certificate" },
  md: { value: 'digest', help: 'Digest to sign with' },
  ...sigoptFlag,
  vfyopt: issuingFlags.vfyopt,

  policy: { value: 'section', help: 'Section that says which fields a subject must have' },
  subj: issuingFlags.subj,
  utf8: { help: 'Accepted; text is always UTF-8' },
  'multivalue-rdn': { help: 'Accepted; a + in -subj always joins attributes' },
  preserveDN: { help: "Keep the subject's own order and fields" },
  noemailDN: { help: 'Take emailAddress out of the subject' },
  msie_hack: { help: 'Narrow the UniversalStrings of a subject' },
  startdate: { value: 'date', aliases: ['not_before'], help: 'Start of validity, as YYMMDDHHMMSSZ or YYYYMMDDHHMMSSZ' },
  enddate: { value: 'date', aliases: ['not_after'], help: 'End of validity; it overrides -days' },
  days: { value: 'number', integer: { min: 1 }, help: 'Days from now until the certificate expires' },
  extensions: { value: 'section', help: 'Section of the extensions, in place of x509_extensions' },
  extfile: { value: 'file', help: 'Read the extensions from this config file' },
  create_serial: { help: 'Start at a random serial number if there is no serial file' },
  rand_serial: { help: 'Use random serial numbers, and no serial file' },

  revoke: { value: 'file', help: 'Revoke this certificate' },
  crl_reason: { value: 'reason', help: 'Why it is revoked: keyCompromise, superseded, cessationOfOperation...' },
  crl_hold: { value: 'oid', help: 'Revoke as certificateHold, with this instruction' },
  crl_compromise: { value: 'date', help: 'Revoke as keyCompromise, which happened at YYYYMMDDHHMMSSZ' },
  crl_CA_compromise: { value: 'date', help: 'Revoke as CACompromise, which happened at YYYYMMDDHHMMSSZ' },
  valid: { value: 'file', help: 'Add this certificate to the index as valid' },
  status: { value: 'serial', help: 'Show the status of this serial number, in hex; the exit status is 0 if valid' },
  ...jsonFlag,
  updatedb: { help: 'Mark the certificates that have expired' },

  gencrl: { help: 'Make a CRL' },
  crldays: { value: 'number', integer: true, help: 'Days until the next CRL is due' },
  crlhours: { value: 'number', integer: true, help: 'Hours until the next CRL is due' },
  crlsec: { value: 'number', integer: true, help: 'Seconds until the next CRL is due' },
  crl_lastupdate: { value: 'date', help: "The CRL's lastUpdate; now by default" },
  crl_nextupdate: { value: 'date', help: "The CRL's nextUpdate; it overrides -crldays, -crlhours and -crlsec" },
  crlexts: { value: 'section', help: "Section of the CRL's extensions, in place of crl_extensions" },
} as const satisfies Flags;

export type CaCall = Invocation<typeof caFlags>;
