// Our failures under the codes that Node gives them, each with ours as its `cause`.

import { CipherbayError } from '@cipherbay/core';
import type { Verification } from '@cipherbay/pki';
import { type AlertName, alertNumbers, TlsError } from '../../protocol/alerts.ts';
import type { Role } from '../../protocol/roles.ts';
import { verifyFault } from '../stream/verify-codes.ts';
import { coded, type CodedError } from './arguments.ts';

/** Makes an error of ours into one of Node's. Any other passes as it is. */
export function translating<T>(translate: (cause: CipherbayError) => Error, act: () => T): T {
  try {
    return act();
  } catch (error) {
    throw error instanceof CipherbayError ? translate(error) : error;
  }
}

export const recoded =
  (code: string, message?: string, Class = Error) =>
  (cause: CipherbayError): CodedError =>
    coded(new Class(message ?? cause.message, { cause }), code);

export function sslError(reason: string, cause: CipherbayError): CodedError {
  const error = new Error(`SSL routines::${reason}: ${cause.message}`, { cause });
  return coded(error, `ERR_SSL_${reason.toUpperCase().replaceAll(' ', '_')}`, { library: 'SSL routines', reason });
}

export function verifyError(verification: Verification | undefined, cause?: Error): CodedError | undefined {
  const fault = verifyFault(verification);
  if (!fault) return undefined;
  cause ??= new CipherbayError('ERR_TLS_CERTIFICATE', `the peer's certificate is not trusted: ${fault.message}`);
  return coded(new Error(fault.message, { cause }), fault.code);
}

export function hangUp(role: Role, cause?: Error): CodedError {
  const forClient = 'Client network socket disconnected before secure TLS connection was established';
  return coded(new Error(role === 'client' ? forClient : 'socket hang up', { cause }), 'ECONNRESET');
}

/** OpenSSL names an alert after the version that brought it. Since 3.2 it no longer says "sslv3". */
function receivedAlert(name: AlertName): string {
  const number = alertNumbers[name];
  const words = name.replaceAll('_', ' ');
  if (number >= 110 && number <= 114) return `tlsv1 ${words}`;
  if (number === 109 || number === 116) return `tlsv13 alert ${words}`;
  if (number > 47 || number === 21 || number === 22) return `tlsv1 alert ${words}`;
  return `${/^(1\.|3\.[01]\.)/.test(process.versions.openssl) ? 'sslv3' : 'ssl/tls'} alert ${words}`;
}

/** OpenSSL's reasons for sending an alert. The first that fits counts. */
const REASONS: readonly (readonly [alert: AlertName, reason: string, when?: RegExp, role?: Role])[] = [
  ['unexpected_message', 'http request', /plain HTTP/, 'server'],
  ['unexpected_message', 'wrong version number', /plain HTTP|not speak TLS/],
  ['protocol_version', 'wrong version number', /record marked/],
  ['protocol_version', 'unsupported protocol'],
  ['certificate_required', 'peer did not return a certificate'],
  ['handshake_failure', 'peer did not return a certificate', /sent no certificate/],
  ['handshake_failure', 'unsafe legacy renegotiation disabled', /RFC 5746/],
  ['handshake_failure', 'no renegotiation', /declined to renegotiate/],
  ['handshake_failure', 'no shared signature algorithms', /none of the schemes/],
  ['handshake_failure', 'no shared cipher', /cipher suite|no certificate and key/],
  ['handshake_failure', 'no suitable key share', /group/],
  ['insufficient_security', 'dh key too small', /bits/, 'client'],
  ['bad_record_mac', 'decryption failed or bad record mac'],
  ['record_overflow', 'packet length too long'],
];

export function connectionError(cause: unknown, role: Role, secure: boolean): Error {
  if (!(cause instanceof CipherbayError)) return cause as Error;
  if (['ERR_TLS_CALLBACK', 'ERR_ABORTED'].includes(cause.code) && cause.cause instanceof Error) return cause.cause;
  if (cause.code === 'ERR_TLS_TRUNCATED') return hangUp(secure ? 'server' : role, cause);
  if (!(cause instanceof TlsError)) {
    const isOwnClock = cause.code === 'ERR_TIMEOUT' && cause.message.includes('TLS handshake');
    // A token's or a signer's failure has no name in Node.
    return isOwnClock ? recoded('ERR_TLS_HANDSHAKE_TIMEOUT', 'TLS handshake timeout')(cause) : cause;
  }
  const { alert, verification, message } = cause;
  if (verification?.failure) return verifyError(verification, cause)!;
  if (!alert) return sslError('unknown alert type', cause);
  if (cause.code === 'ERR_TLS_ALERT') {
    // A client refuses the version in a record of its own version, and that is what OpenSSL's server reports.
    return sslError(
      alert === 'protocol_version' && role === 'server' ? 'wrong version number' : receivedAlert(alert),
      cause,
    );
  }
  const row = REASONS.find(
    ([name, , when, only = role]) => name === alert && only === role && (when?.test(message) ?? true),
  );
  return sslError(row?.[1] ?? alert.replaceAll('_', ' '), cause);
}
