// What cipherbay's own packages need of ASN.1, PEM and text. Not public API: it may change in any release.
export { kindOf, unwrapInput } from '../pem/input.ts';
export { toUtf8 } from '../pem/text.ts';
export { hasParameters, parametersOf } from './algorithm-identifier.ts';
export { type Asn1Header, blankHeader, readHeader } from './header.ts';
export { decodeOid, isOid } from './object-identifier.ts';
export { decodeString, encodeString, fitsString, isStringTag } from './strings.ts';
export { formatTime, parseTime } from './time.ts';
