// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { extensionTypes } from './messages/extensions.ts';
export { alertName } from './protocol/alerts.ts';
export { isIpAddress } from './protocol/host-names.ts';
export { suiteById, worksWith } from './protocol/suites.ts';
export { describeVersion, parseVersion, versionName, versionNumbers } from './protocol/versions.ts';
export { certificateTypes } from './messages/certificate-request.ts';
export { authorityNames } from './messages/fields.ts';
export { decode as decodeField } from './wire/codec.ts';
export { resolveAlgorithms } from './config/algorithms.ts';
export { parseTls13Suites } from './protocol/cipher-string.ts';
export { Dialogue } from './starttls/dialogue.ts';
