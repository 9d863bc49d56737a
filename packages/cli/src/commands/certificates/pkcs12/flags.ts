import type { Flags, Invocation } from '../../../framework/command.ts';
import { jsonFlag, outFlag } from '../../../framework/common-flags.ts';
import { keyCipherFlag } from '../../../io/keys.ts';
import { passinFlag, passoutFlag } from '../../../io/password.ts';
import { trustFlags } from '../../../io/verification.ts';

const sharedFlags = {
  in: { value: 'file', help: 'The PKCS#12 file or, with -export, the certificates; standard input by default' },
  ...outFlag,
  ...passinFlag,
  ...passoutFlag,
  password: { value: 'source', help: 'The same as -passout with -export, and as -passin without it' },
  twopass: { help: 'Ask for separate MAC and encryption passwords' },
  nokeys: { help: 'Leave out private keys' },
  nocerts: { help: 'Leave out certificates' },
  noout: { help: 'Only check the file' },
  legacy: { help: 'Write with 3DES, 40-bit RC2 and SHA-1. Reading never needs this' },
  export: { help: 'Create a PKCS#12 file' },
} as const satisfies Flags;

export const readingFlags = {
  info: { help: 'Report how each part of the file is protected' },
  nomacver: { help: 'Do not check the MAC' },
  clcerts: { help: 'Only the certificates that go with a key' },
  cacerts: { help: 'Only the certificates that do not go with a key' },
  ...keyCipherFlag,
  noenc: { aliases: ['nodes'], help: 'Do not encrypt the private keys that are written' },
  ...jsonFlag,
} as const satisfies Flags;

export const exportFlags = {
  inkey: { value: 'file', help: 'The private key, if it is not in the input' },
  certfile: { value: 'file', help: 'More certificates to add' },
  passcerts: { value: 'source', help: 'Password of -certfile and -untrusted' },
  chain: { help: "Build the certificate's chain and add it" },
  untrusted: { value: 'file', help: 'Intermediate certificates for -chain' },
  ...trustFlags,
  name: { value: 'name', help: 'Friendly name of the key and its certificate' },
  caname: { value: 'name', repeat: true, help: 'Friendly name of each other certificate in turn' },
  CSP: { value: 'name', help: 'Name of the Microsoft cryptographic provider' },
  LMK: { help: "Mark the key for Windows' local machine key set" },
  keyex: { help: 'Mark the key for key exchange, for Windows' },
  keysig: { help: 'Mark the key for signing only, for Windows' },
  keypbe: { value: 'algorithm', help: 'Cipher or PBE scheme for the key, or NONE; aes-256-cbc by default' },
  certpbe: { value: 'algorithm', help: 'Cipher or PBE scheme for the certificates, or NONE; aes-256-cbc by default' },
  descert: { help: 'Encrypt the certificates with 3DES' },
  macalg: { value: 'digest', help: "The MAC's digest; sha256 by default" },
  macsaltlen: { value: 'size', integer: { min: 1, max: 1024 }, help: "The bytes in the MAC's salt" },
  pbmac1_pbkdf2: { help: 'Use PBMAC1 with PBKDF2 for the MAC (RFC 9579)' },
  pbmac1_pbkdf2_md: { value: 'digest', help: "PBKDF2's digest in PBMAC1; that of -macalg by default" },
  jdktrust: { value: 'usage', help: 'Write no key, and make Java trust the certificates, as for anyExtendedKeyUsage' },
  iter: { value: 'n', integer: { min: 1 }, help: 'Iterations for encryption and the MAC; 2048 by default' },
  noiter: { help: 'One iteration for encryption' },
  nomaciter: { help: 'One iteration for the MAC' },
  maciter: { help: 'Iterate for the MAC, which is the default' },
  nomac: { help: 'Write no MAC, and leave the certificates in the clear' },
} as const satisfies Flags;

export const pkcs12Flags = { ...sharedFlags, ...readingFlags, ...exportFlags } as const;

export type Pkcs12Invocation = Invocation<typeof pkcs12Flags>;

/** Those that were given as flags. `file` is the PKCS#12 file's, and `other` that of the keys read or written. */
export interface Passwords {
  readonly file: Uint8Array | undefined;
  readonly other: Uint8Array | undefined;
}
