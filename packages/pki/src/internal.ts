// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { extensionList, readExtensions } from './extensions/extensions.ts';
export { addDays, mergeExtensions, randomSerialNumber } from './issuing/defaults.ts';
export { toPublicKeyInfo } from './issuing/sign.ts';
export { withTrustSettings } from './x509/certificate.ts';
export { purposes } from './x509/purposes.ts';
