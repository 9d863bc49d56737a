export type { Application, CaProfile, ExtensionSection } from './application.ts';
export { type AuthorityOptions, type CaCrlOptions, CertificateAuthority } from './authority.ts';
export { CaConfig, type CaConfigOptions } from './ca-config.ts';
export { CaIndex } from './ca-index.ts';
export { CaDatabase, type CaDatabaseOptions, type ChangeOptions } from './database.ts';
export type { IndexEntry, IndexRevocation } from './index-entry.ts';
export type { NamePolicy } from './policy.ts';
export { createSpkac, Spkac, spkacText } from './spkac.ts';
export { type CaRecord, type CaStorage, type CaWriter, memoryStorage } from './storage.ts';
