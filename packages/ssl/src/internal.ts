// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { extensionTypes } from './messages/extensions.ts';
export { alertName } from './protocol/alerts.ts';
export { isIpAddress } from './protocol/host-names.ts';
export { suiteById, worksWith } from './protocol/suites.ts';
export { describeVersion, versionName, versionNumbers } from './protocol/versions.ts';
