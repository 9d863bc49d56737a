export { fromBase64, toBase64 } from './base64.ts';
export { concatBytes, copyBytes, equalBytes, wipe } from './bytes.ts';
export { fromHex, toHex } from './hex.ts';
export { bigIntToBytes, bitLength, bytesToBigInt } from './integer.ts';
export { decodeUtf8, encodeUtf8 } from './text.ts';
