// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { writeDurably } from './ca-storage.ts';
export { withLock } from './lock.ts';
