import { checkBytes } from '../bytes/checks.ts';
import { CipherbayError } from '../errors.ts';

export function finishedError(name: string): CipherbayError {
  return new CipherbayError('ERR_INVALID_STATE', `this ${name} context is finished; create a new one`);
}

export const EMPTY: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/** The most that an XOF or a KDF gives in one call. */
export const MAX_OUTPUT = 2 ** 31 - 1;

const LENGTH_CODES = { key: 'ERR_KEY_LENGTH', IV: 'ERR_IV_LENGTH', nonce: 'ERR_IV_LENGTH' } as const;

export function checkLength(
  name: string,
  what: keyof typeof LENGTH_CODES,
  value: Uint8Array,
  min: number,
  max = min,
): Uint8Array {
  const { length } = checkBytes(value, what);
  if (length >= min && length <= max) return value;
  const wanted = min === max ? min : `${min} to ${max}`;
  const why = max === 0 ? `takes no ${what}` : `needs its ${what} to be ${wanted} bytes, not ${length}`;
  throw new CipherbayError(LENGTH_CODES[what], `${name} ${why}`);
}

export function checkInteger(value: number, what: string, min: number, max = MAX_OUTPUT): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  const message = `${what} must be a whole number from ${min} to ${max}, not ${value}`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

export function wipedError(name: string): CipherbayError {
  return new CipherbayError('ERR_INVALID_STATE', `this ${name} key has been wiped`);
}

/** Refuses work that is over its limit before any of it is done. */
export function checkCost(amount: number, limit: number, unit: string): void {
  if (amount <= limit) return;
  throw new CipherbayError(
    'ERR_LIMIT',
    `${amount} ${unit} are over the limit of ${limit}; use fewer or raise the limit`,
  );
}
