export type { Catalogue } from './algorithms/catalogue.ts';
export type {
  AeadInfo,
  AlgorithmClass,
  AlgorithmInfo,
  AlgorithmKind,
  CipherInfo,
  CipherMode,
  DigestInfo,
  KdfInfo,
  KdfParameter,
  MacInfo,
} from './algorithms/info.ts';
export type * from './algorithms/key-info.ts';
export type { Binary, Bytes, Data } from './bytes/data.ts';
export type * from './engine/engine.ts';
export type * from './engine/known-answers.ts';
export type * from './engine/object-store.ts';
export type * from './engine/public-key.ts';
export type * from './engine/symmetric.ts';
export { type ErrorCode, errorCodes } from './error-codes.ts';
export { CipherbayError } from './errors.ts';
export type { LoadKeyOptions } from './keys/load.ts';
export type { EngineHandle } from './registry/engine-handle.ts';
export type { DefaultOptions, RegistryOptions } from './registry/engine-registry.ts';
export { createDigestRegistry } from './registry/page-registries.ts';
export type { DigestRegistry } from './registry/digest-registry.ts';
export { createRegistry } from './registry/create-registry.ts';
export { createAeadRegistry, createKeyRegistry } from './registry/page-registries.ts';
export { Registry } from './registry/registry.ts';
export type { EngineChoice } from './registry/preferences.ts';
export type { Digest, DigestContext } from './symmetric/digest.ts';
export type { Aead, AeadKey, AeadKeyOptions, AeadStreamOptions } from './symmetric/aead/aead.ts';
export type { CipherOptions } from './symmetric/cipher-from-engine.ts';
export type { Cipher } from './symmetric/cipher.ts';
export type { Hkdf, IterationLimit, Pbkdf2 } from './symmetric/kdf.ts';
export type { Kdf, KdfLimits, KdfParameters } from './symmetric/named-kdf.ts';
export type { Scrypt, ScryptLimits } from './symmetric/scrypt.ts';
export type { Mac, MacContext, MacKey } from './symmetric/mac/mac.ts';
export type { GmacOptions } from './symmetric/mac/mac-from-engine.ts';
export type { CipherContext } from './symmetric/stream.ts';
