// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { checkArgument, checkItems, checkMembers, checkOptions, hasMethod, isKind, type Kind } from './arguments.ts';
export { fromBase64Url, toBase64Url } from './bytes/base64url.ts';
export { binaryBytes, dataBytes } from './bytes/data.ts';
export { asPrivateKey, asPublicKey, checkKeySource, isPrivateKey, isPublicKey } from './keys/sources/handles.ts';
export { randomFrom } from './engine/platform-random.ts';
export { messageOf, throwIfAborted } from './errors.ts';
export { checkOptionChoice, checkOptionNames, type OptionNames } from './option-names.ts';
export { checkRegistry, refuseRegistry } from './check-registry.ts';
export { suggest } from './suggest.ts';
export { aeadFromParts } from './symmetric/aead/construction.ts';
export { gcmParts } from './symmetric/aead/gcm.ts';
export { BlockFeeder } from './symmetric/block-feeder.ts';
export { checkBytes, isBytes, wrongType } from './bytes/checks.ts';
export { keystreamCipher } from './symmetric/modes/keystream.ts';
export { hexDump } from './bytes/hex-dump.ts';
export { printableUri, uriWithoutSecrets } from './keys/uri-secrets.ts';
export { isKeyUri, schemeOf } from './keys/uri.ts';
export { safePrimeNamed } from './keys/finite-field/safe-primes.ts';
