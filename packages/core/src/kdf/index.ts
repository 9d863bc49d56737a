export {
  type KdfOptions,
  type SharedInfoOptions,
  sshKdf,
  type SshKdfOptions,
  tlsPrf,
  type TlsPrfOptions,
  x963Kdf,
} from './digest-kdfs.ts';
export { kbkdf, type KbkdfOptions, singleStepKdf, type SingleStepKdfOptions } from './mac-kdfs.ts';
export {
  bytesToKey,
  type BytesToKeyOptions,
  type PasswordKdfOptions,
  pbkdf1,
  pkcs12Kdf,
  type Pkcs12KdfOptions,
} from './password-kdfs.ts';
export { krb5Kdf, type Krb5KdfOptions } from './kerberos.ts';
export { tls13Expand, type Tls13ExpandOptions, tls13Extract, type Tls13ExtractOptions } from './tls13.ts';
export { x942Kdf, type X942KdfOptions } from './x942.ts';
