// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { hasJustNames, renewalTime } from './client/due.ts';
