import { CipherbayError, type ErrorCode } from '@cipherbay/core';
import type { Verification } from '@cipherbay/pki';

/** RFC 8446 section 6, and those of RFC 5246 section 7.2 that old peers still send. */
export const alertNumbers = {
  close_notify: 0,
  unexpected_message: 10,
  bad_record_mac: 20,
  decryption_failed: 21,
  record_overflow: 22,
  decompression_failure: 30,
  handshake_failure: 40,
  no_certificate: 41,
  bad_certificate: 42,
  unsupported_certificate: 43,
  certificate_revoked: 44,
  certificate_expired: 45,
  certificate_unknown: 46,
  illegal_parameter: 47,
  unknown_ca: 48,
  access_denied: 49,
  decode_error: 50,
  decrypt_error: 51,
  export_restriction: 60,
  protocol_version: 70,
  insufficient_security: 71,
  internal_error: 80,
  inappropriate_fallback: 86,
  user_canceled: 90,
  no_renegotiation: 100,
  missing_extension: 109,
  unsupported_extension: 110,
  certificate_unobtainable: 111,
  unrecognized_name: 112,
  bad_certificate_status_response: 113,
  bad_certificate_hash_value: 114,
  unknown_psk_identity: 115,
  certificate_required: 116,
  no_application_protocol: 120,
} as const;

export type AlertName = keyof typeof alertNumbers;

export const WARNING = 1;
export const FATAL = 2;

export function alertName(number: number): AlertName | undefined {
  return (Object.keys(alertNumbers) as AlertName[]).find((name) => alertNumbers[name] === number);
}

const codes: Partial<Record<AlertName, ErrorCode>> = {
  handshake_failure: 'ERR_TLS_NEGOTIATION',
  protocol_version: 'ERR_TLS_NEGOTIATION',
  insufficient_security: 'ERR_TLS_NEGOTIATION',
  inappropriate_fallback: 'ERR_TLS_NEGOTIATION',
  unrecognized_name: 'ERR_TLS_NEGOTIATION',
  no_application_protocol: 'ERR_TLS_NEGOTIATION',
  bad_certificate: 'ERR_TLS_CERTIFICATE',
  unsupported_certificate: 'ERR_TLS_CERTIFICATE',
  certificate_required: 'ERR_TLS_CERTIFICATE',
  bad_certificate_status_response: 'ERR_TLS_CERTIFICATE',
};

export interface TlsErrorOptions extends ErrorOptions {
  /** By default it follows from the alert. */
  readonly code?: ErrorCode;
  readonly verification?: Verification;
}

/**
 * A failure that has a TLS alert. With the code `ERR_TLS_ALERT` the peer sent the alert; with any other, we did.
 * A callback throws one to choose the alert that the peer gets.
 *
 * @example
 * throw new TlsError('unrecognized_name', `no site is named ${hello.serverName}`);
 */
export class TlsError extends CipherbayError {
  override name = 'TlsError';
  /** Absent only when the peer sent an alert that no RFC defines. */
  readonly alert: AlertName | undefined;
  /** Where the peer's certificate was not trusted: its path, and the failure with OpenSSL's number. */
  readonly verification: Verification | undefined;

  constructor(alert: AlertName | undefined, message: string, options?: TlsErrorOptions) {
    super(options?.code ?? (alert && codes[alert]) ?? 'ERR_TLS_PROTOCOL', message, options);
    this.alert = alert;
    this.verification = options?.verification;
  }
}

export function illegal(message: string): TlsError {
  return new TlsError('illegal_parameter', message);
}

/** By OpenSSL's verification error number. Any other is a bad_certificate. */
const verificationAlerts: readonly (readonly [AlertName, readonly number[]])[] = [
  ['unknown_ca', [2, 3, 18, 19, 20, 21, 22, 25, 33, 79]],
  ['certificate_expired', [10, 12]],
  ['certificate_revoked', [23]],
  ['decrypt_error', [7, 8]],
  ['unsupported_certificate', [26]],
  ['handshake_failure', [50]],
  ['bad_certificate_status_response', [73]],
];

export function alertForVerification(number: number): AlertName {
  return verificationAlerts.find(([, numbers]) => numbers.includes(number))?.[0] ?? 'bad_certificate';
}

/** What an alert from the peer is likely to mean. */
export type AlertHints = Partial<Record<AlertName, string>>;

const hints: AlertHints = {
  handshake_failure: 'it shares no cipher suite, group or signature scheme with us, or it wants a client certificate',
  protocol_version: 'it shares no TLS version with us',
  unknown_ca: 'it does not trust the issuer of our certificate',
  certificate_required: 'it wants a client certificate',
  unrecognized_name: 'it does not serve that name',
  no_application_protocol: 'it speaks none of our ALPN protocols',
};

export function receivedAlertError(number: number, known: AlertHints): TlsError {
  const name = alertName(number);
  const hint = name && (known[name] ?? hints[name]);
  const message = `the peer sent the alert ${name?.replaceAll('_', ' ') ?? 'unknown'} (${number})`;
  return new TlsError(name, hint ? `${message}: ${hint}` : message, { code: 'ERR_TLS_ALERT' });
}

const UNTOLD: readonly ErrorCode[] = ['ERR_TLS_ALERT', 'ERR_TLS_TRUNCATED', 'ERR_IO', 'ERR_TIMEOUT', 'ERR_ABORTED'];

/** The alert that tells the peer of an error, if it should be told. Every fatal alert is chosen here. */
export function alertFor(error: CipherbayError): AlertName | undefined {
  if (error instanceof TlsError && error.alert && error.code !== 'ERR_TLS_ALERT') return error.alert;
  return UNTOLD.includes(error.code) ? undefined : 'internal_error';
}
