export { rehash, type RehashOptions, type RehashReport } from './rehash.ts';
export { fileSpool } from './spool.ts';
export { systemTrust, type SystemTrustOptions, trustDirectory, trustFile } from './trust.ts';
export { CaDirectory, type CreateCaOptions } from './ca-directory.ts';
export { type CaFiles, directoryStorage } from './ca-storage.ts';
