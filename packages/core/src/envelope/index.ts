export { type EncFileOptions, unsafeDecryptEncFile, unsafeEncryptEncFile } from './enc-file.ts';
export { type EvpOpenParams, type EvpSealing, unsafeEvpOpenInit, unsafeEvpSealInit } from './evp.ts';
export { open, type OpenOptions, openStream, seal, type SealOptions, sealStream } from './seal.ts';
export { signStream, verifyStream } from './signing.ts';
export type { EnvelopePassword } from './password.ts';
