import type { ErrorCode } from './error-codes.ts';

/**
 * Every error that cipherbay throws. Branch on `code`; the message is for people, and never holds a secret.
 *
 * @example
 * if (error instanceof CipherbayError && error.code === 'ERR_BAD_PASSWORD') askAgain();
 */
export class CipherbayError extends Error {
  override name = 'CipherbayError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/**
 * The message of anything thrown, for quoting in one of our own.
 *
 * @example
 * throw new CipherbayError('ERR_ENGINE_INIT', `the card refused: ${messageOf(cause)}`, { cause });
 */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Throws `ERR_ABORTED` if the signal has fired.
 *
 * @example
 * throwIfAborted(context.signal);
 */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new CipherbayError('ERR_ABORTED', 'the operation was cancelled', { cause: signal.reason });
}
