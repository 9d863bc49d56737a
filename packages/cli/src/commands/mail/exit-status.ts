// The exit statuses of openssl-cms(1) and openssl-smime(1), which say at what stage an operation failed.

import { CipherbayError } from '@cipherbay/core';
import type { VerifyFailure } from '@cipherbay/pki';

const STAGES = { reading: 2, making: 3, checking: 4 } as const;

export type Stage = keyof typeof STAGES;

const MISTYPED: readonly string[] = ['ERR_USAGE', 'ERR_UNKNOWN_ALGORITHM'];
const FIRST_VERIFY_STATUS = 32;

/** The number of the chain's failure that lies behind an error, or 0. */
function verifyNumberOf(error: unknown): number {
  return error instanceof Error ? verifyNumberOf(error.cause) : ((error as VerifyFailure | undefined)?.number ?? 0);
}

export function exitStatusOf(error: CipherbayError, stage: Stage, withVerifyNumber: boolean): number {
  if (MISTYPED.includes(error.code)) return 1;
  if (error.code === 'ERR_IO') return STAGES.reading;
  return stage === 'checking' && withVerifyNumber ? FIRST_VERIFY_STATUS + verifyNumberOf(error) : STAGES[stage];
}
