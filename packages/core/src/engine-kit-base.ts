// The kit without its public-key mathematics, for the modules of an engine that are loaded at start.
export { checkArgument, checkOptions } from './arguments.ts';
export { type EngineFamily, joinFamilies } from './engine/families.ts';
export { type EngineOutline, lazyEngine, type LoadedEngine } from './engine/lazy-engine.ts';
export { randomFrom } from './engine/platform-random.ts';
export { messageOf, throwIfAborted } from './errors.ts';
export { checkOptionNames, type OptionNames } from './option-names.ts';
export { suggest } from './suggest.ts';
export { aeadFromParts, type AeadParts } from './symmetric/aead/construction.ts';
export { gcmParts } from './symmetric/aead/gcm.ts';
export { BlockFeeder } from './symmetric/block-feeder.ts';
export { keystreamCipher } from './symmetric/modes/keystream.ts';
export { describeCurve, describeKey, keyNames, keySizes } from './keys/description.ts';
export { steppedKdf } from './symmetric/steps.ts';
