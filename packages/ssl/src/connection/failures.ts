import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import { TlsError } from '../protocol/alerts.ts';

/** Whatever a callback or an engine threw, as one of our errors. */
export function asFailure(reason: unknown): CipherbayError {
  if (reason instanceof CipherbayError) return reason;
  const message = `the TLS connection was stopped by an error: ${messageOf(reason)}`;
  return new TlsError('internal_error', message, { code: 'ERR_TLS_CALLBACK', cause: reason });
}

export function transportFailure(cause: unknown): CipherbayError {
  if (cause instanceof CipherbayError && cause.code === 'ERR_IO') return cause;
  return new CipherbayError('ERR_IO', `the transport under TLS failed: ${messageOf(cause)}`, { cause });
}

export function truncation(duringHandshake: boolean): CipherbayError {
  const when = duringHandshake ? 'before the handshake was done' : 'without close_notify, so its data may be cut short';
  return new CipherbayError('ERR_TLS_TRUNCATED', `the peer closed the connection ${when}`);
}
