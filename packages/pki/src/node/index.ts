export { rehash, type RehashOptions, type RehashReport } from './rehash.ts';
export { systemTrust, type SystemTrustOptions, trustDirectory, trustFile } from './trust.ts';
