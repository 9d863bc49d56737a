// Shared between cipherbay's own packages. Not public API: it may change in any release.
export { extensionList, readExtensions } from './extensions/extensions.ts';
export { addDays, mergeExtensions, randomSerialNumber } from './issuing/defaults.ts';
export { toPublicKeyInfo } from './issuing/sign.ts';
export { purposes } from './x509/purposes.ts';
export { nameFromLines, stringTags } from './config/names.ts';
export { revocationReasons } from './extensions/revocation.ts';
export { splitSlashName } from './names/parse-name.ts';
export { fieldText, hexInteger, narrowText, upperHex } from './text/characters.ts';
export { slashName } from './text/name.ts';
export { signatureText } from './text/signature.ts';
export { attributeLines, describeValue, keyAttributesOf } from './pkcs12/describe.ts';
export { certificateOfKey } from './pkcs12/write.ts';
export { withBadSignature, withSubject } from './x509/alter.ts';
export { EXTENSION_REQUESTS } from './x509/request.ts';
export { indexReasons, parseCaTime } from './ca/index-entry.ts';
export { toAsciiHost, toGeneralName } from './names/general-name.ts';
