// For cipherbay's own command line. Not public API: it may change in any release.
export { checkPrivate, checkProtected } from './files/permissions.ts';
