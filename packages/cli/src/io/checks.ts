import { CipherbayError } from '@cipherbay/core';
import type { Io } from './io.ts';

/** Whether a check that the user asked for passed. Its failure ends the command, except where OpenSSL's would go on. */
export async function passes(io: Io, check: Promise<unknown>): Promise<boolean> {
  try {
    await check;
    return true;
  } catch (error) {
    const isVerdict = error instanceof CipherbayError && ['ERR_BAD_SIGNATURE', 'ERR_INVALID_KEY'].includes(error.code);
    if (!isVerdict || io.defaults.failedCheckIsFatal) throw error;
    io.warn(error.message);
    return false;
  }
}
