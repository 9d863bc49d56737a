const AFFIX = /^(?:rsa-|ssl3-|id-rsassa-pkcs1-v1_5-with-)|withrsa(?:encryption)?$|(?<=^rsa-sha1)-2$/g;

/**
 * A name in lower case, without what makes that of an RSA signature out of a digest's: `sha256` for `RSA-SHA256` or
 * `sha256WithRSAEncryption`. OpenSSL and Node.js take either for the digest.
 */
export const withoutSignatureAffix = (name: string): string =>
  name
    .toLowerCase()
    .replaceAll(AFFIX, '')
    .replace(/^sha512\//, 'sha512-');
