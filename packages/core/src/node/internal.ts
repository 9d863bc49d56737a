// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { FlawedConfig } from '../config/flawed-config.ts';
export { configOf, flawedConfigOf, loadConfigFile } from './config-file.ts';
export { configureEngine, moduleSettings } from './engine-config.ts';
export { attempt, ioError, systemCode } from './io-error.ts';
export { readDescriptor, readFileBytes, whenReady } from './read-file.ts';
export { isStagedFor, StagedFile } from './staged-file.ts';
export { joinHostPort, splitHostPort } from './host-port.ts';
export { refusePlanted } from './planted.ts';
