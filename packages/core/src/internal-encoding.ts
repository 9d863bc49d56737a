// What cipherbay's own packages need of ASN.1, PEM and text. Not public API: it may change in any release.
export { countOf, kindOf, unwrapInput } from './pem/input.ts';
export { toUtf8 } from './pem/text.ts';
export { hasParameters, parametersOf } from './asn1/algorithm-identifier.ts';
export { type Asn1Header, blankHeader, readHeader } from './asn1/header.ts';
export { decodeOid, isOid } from './asn1/object-identifier.ts';
export { decodeString, encodeString, fitsString, isStringTag } from './asn1/strings.ts';
export { formatTime, parseTime } from './asn1/time.ts';
export { attributeOids } from './asn1/oids/directory.ts';
