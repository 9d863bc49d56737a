// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { randomFrom } from './engine/platform-random.ts';
export { messageOf, throwIfAborted } from './errors.ts';
export { suggest } from './suggest.ts';
