export { certificateText, requestText } from './certificate.ts';
export { encodeText } from './characters.ts';
export { crlText } from './crl.ts';
export { dateText } from './date.ts';
export { extensionsText } from './extensions.ts';
export { certificateJson, crlJson, type Json, requestJson } from './json.ts';
export { nameText } from './name.ts';
export type { TextOptions } from './style.ts';
