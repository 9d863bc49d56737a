// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { configOf } from './config-file.ts';
export { attempt, ioError, systemCode } from './io-error.ts';
export { readDescriptor, readFileBytes, whenReady } from './read-file.ts';
export { isStagedFor, StagedFile } from './staged-file.ts';
export { joinHostPort, splitHostPort } from './host-port.ts';
