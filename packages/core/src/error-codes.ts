const meanings = {
  ERR_INVALID_ARGUMENT: 'An argument or option has a value that cannot be used.',
  ERR_INVALID_STATE: 'An object was used after it was finished, closed or destroyed, or before it was ready.',
  ERR_UNSUPPORTED: 'The input or request uses a feature that cipherbay does not have.',
  ERR_LIMIT: 'Input went past a limit on size, depth or work.',
  ERR_ABORTED: 'The operation was cancelled through its AbortSignal.',
  ERR_TIMEOUT: 'A peer, device or lock did not answer in time.',
  ERR_IO: 'A file, pipe or socket could not be opened, read or written.',
  ERR_USAGE: 'The command line is not one that the command accepts.',
  ERR_CONFIG: 'A config file has a syntax error, or lacks a section or value that is needed.',

  ERR_UNKNOWN_ALGORITHM: 'No algorithm of the wanted kind has that name, alias or OID.',
  ERR_UNKNOWN_ENGINE: 'No engine has that id.',
  ERR_NOT_IMPLEMENTED: 'The algorithm is known, but no engine that may be used offers it.',
  ERR_ENGINE_LOAD: 'A package or path could not be loaded as an engine.',
  ERR_ENGINE_INIT: 'An engine could not initialise.',
  ERR_ENGINE_CONTROL: 'A control command is unknown, has the wrong input, or came at the wrong time.',

  ERR_KEY_LENGTH: 'A symmetric key has a length that the algorithm does not take.',
  ERR_IV_LENGTH: 'An IV or nonce has a length that the algorithm does not take.',
  ERR_TAG_LENGTH: 'An authentication tag has a length that the algorithm does not take.',
  ERR_DATA_LENGTH: 'The data is too long or too short for the algorithm, or is not a whole number of blocks.',
  ERR_BAD_DECRYPT: 'Decryption failed: the key or password is wrong, or the data is damaged or truncated.',
  ERR_AUTHENTICATION: 'An authentication tag or MAC does not match: the key is wrong, or the data was changed.',

  ERR_MALFORMED: 'The input is damaged, truncated or not in the expected format.',
  ERR_WRONG_OBJECT: 'The input holds a different kind of object from the one that is needed.',
  ERR_NOT_FOUND: 'A URI matches no token, or no object on it.',
  ERR_PASSWORD_REQUIRED: 'The input is protected, and no password or PIN was given.',
  ERR_BAD_PASSWORD: 'The password or PIN is wrong.',

  ERR_INVALID_KEY: 'A key or its parameters fail a mathematical check.',
  ERR_KEY_USAGE: 'The key cannot do that operation or scheme.',
  ERR_KEY_MISMATCH: 'Two keys, or a key and a certificate, do not belong together.',
  ERR_NOT_EXPORTABLE: 'The private key cannot leave its token or signer.',
  ERR_KEY_OPERATION: 'A token or remote signer failed, or a private-key result failed its own check.',
  ERR_BAD_SIGNATURE: 'A signature does not verify.',
  ERR_UNTRUSTED:
    "A signer's certificate is missing, or does not lead to a trusted one; or an OCSP response is stale or forged.",
  ERR_INSECURE: 'The algorithm or key is too weak for the defaults, and needs an explicit opt-in.',

  ERR_CA_POLICY: "A request does not meet the CA's policy.",
  ERR_KEY_COMPROMISED: 'The CA revoked a certificate of this key for compromise, and does not certify it again.',
  ERR_CA_DATABASE: "A change conflicts with what the CA has recorded, or one of the CA's files is missing.",
  ERR_ACME: 'An ACME server refused a request, or could not validate a name.',

  ERR_OCSP_RESPONDER: 'An OCSP responder answered with an error, such as tryLater, in place of a status.',
  ERR_TIMESTAMP_AUTHORITY: 'A time stamp authority refused a request.',

  ERR_TLS_NEGOTIATION: 'The TLS peer shares no version, suite, group, signature scheme or protocol with us.',
  ERR_TLS_CERTIFICATE: "The TLS peer's certificate is missing, unusable or not trusted.",
  ERR_TLS_PROTOCOL: 'The TLS peer broke the protocol, or its records were changed on the way.',
  ERR_TLS_ALERT: 'The TLS peer ended the connection with a fatal alert.',
  ERR_TLS_TRUNCATED: 'The TLS peer closed the connection without close_notify, so its data may be cut short.',
  ERR_TLS_CALLBACK: "One of the application's TLS callbacks threw an error, which is the cause.",
};

/** Every error code, with what it means. Codes are stable, and more may come; the wording is not stable. */
export const errorCodes: Readonly<typeof meanings> = meanings;

export type ErrorCode = keyof typeof errorCodes;
