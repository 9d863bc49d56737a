import { nameoptFlag } from './printing.ts';
import { issuingFlags, validityFlags } from './signing.ts';
import type { Flags, Invocation } from '../../framework/command.ts';
import { configFlag, inFlag, jsonFlag, outFlag, outformFlag, quietFlag } from '../../framework/common-flags.ts';
import { certificateForm } from '../../io/certificates.ts';
import { passinFlag, passoutFlag } from '../../io/password.ts';
import { keyformFlag, sigoptFlag } from '../keys/flags.ts';
import { pkeyoptFlag } from '../keys/generation-options.ts';

export const reqFlags = {
  ...inFlag,
  inform: certificateForm,
  verify: { help: "Check the request's signature" },
  ...outFlag,
  ...outformFlag,
  noout: { help: 'Write no request or certificate' },
  newhdr: { help: 'Label the PEM block NEW CERTIFICATE REQUEST' },

  text: { help: 'Print the request or certificate as text' },
  ...jsonFlag,
  reqopt: { value: 'options', repeat: true, help: 'What -text leaves out or dumps: no_pubkey, ext_dump...' },
  ...nameoptFlag,
  subject: { help: 'Print the subject' },
  pubkey: { help: 'Print the public key' },
  modulus: { help: 'Print the RSA modulus' },
  verbose: { help: 'Say which config file is used' },
  ...quietFlag,

  new: { help: 'Make a new request' },
  ...configFlag,
  section: { value: 'name', help: 'Section of the config file; req by default' },
  batch: { help: 'Take the defaults instead of prompting' },
  utf8: { help: 'Field values are UTF-8, as they always are' },
  'multivalue-rdn': { help: 'A + in -subj joins attributes, as it always does' },
  addext: { value: 'name=value', repeat: true, help: 'Add an extension, such as subjectAltName=DNS:example.com' },
  reqexts: { value: 'section', help: 'Section of extensions for a request' },
  ...sigoptFlag,

  key: { value: 'file', help: 'Private key; without it a new one is generated' },
  ...keyformFlag,
  ...passinFlag,
  newkey: { value: 'kind', help: 'Generate a key: rsa:BITS, ec, ed25519, ALGORITHM:FILE or param:FILE' },
  ...pkeyoptFlag,
  keygen_engine: { value: 'id', help: 'Generate the key with this engine' },
  keyout: { value: 'file', help: 'Write the private key here, or generate it in a token or service under this URI' },
  ...passoutFlag,
  cipher: { value: 'cipher', help: 'Encrypt the private key with this; aes-256-cbc by default' },
  noenc: { aliases: ['nodes'], help: 'Do not encrypt the private key' },

  x509: { help: 'Make a certificate instead of a request' },
  x509v1: { help: 'The same; a certificate with no extensions is of version 1 either way' },
  ...issuingFlags,
  days: { value: 'number', integer: { min: 1 }, help: 'Days of validity; 30 by default' },
  ...validityFlags,
  extensions: { value: 'section', help: 'Section of extensions for a certificate' },
  precert: { help: 'Add the poison extension of a Certificate Transparency precertificate' },
} as const satisfies Flags;

export type ReqCall = Invocation<typeof reqFlags>;
