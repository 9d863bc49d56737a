import { CipherbayError } from '@cipherbay/core';

const DAMAGE = new Set(['ERR_MALFORMED', 'ERR_LIMIT', 'ERR_UNSUPPORTED', 'ERR_INVALID_KEY', 'ERR_UNKNOWN_ALGORITHM']);

export const isDamage = (error: unknown): boolean => error instanceof CipherbayError && DAMAGE.has(error.code);

/** What `read` returns, or nothing if what it reads is damaged or of an unknown kind. */
export function unlessMalformed<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (isDamage(error)) return undefined;
    throw error;
  }
}
