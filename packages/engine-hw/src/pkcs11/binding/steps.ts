import { CipherbayError } from '@cipherbay/core';
import { CKR } from './constants.ts';
import type { Memory } from './layout.ts';
import type { Call } from './library.ts';
import type { FunctionName } from './structures.ts';

/**
 * A procedure that yields PKCS#11 calls and is given their return values. It is written once, and run on worker
 * threads for private keys or on the spot for symmetric work.
 */
export type Steps<T> = Generator<Call, T, number>;

export interface Session {
  readonly memory: Memory;
  readonly handle: bigint;
}

export type ReturnName = keyof typeof CKR;

const EXPLANATIONS: Partial<Record<ReturnName, string>> = {
  DEVICE_MEMORY: 'the token is full',
  DEVICE_REMOVED: 'the token was removed',
  TOKEN_NOT_PRESENT: 'the token was removed',
  TOKEN_WRITE_PROTECTED: 'the token is write-protected',
  SESSION_READ_ONLY: 'the token is write-protected',
  SESSION_COUNT: 'the token has no free session',
  FUNCTION_CANCELED: 'the operation was cancelled on the token',
  FUNCTION_REJECTED: 'the operation was declined on the token',
  TOKEN_RESOURCE_EXCEEDED: 'the message is too long for the token',
  ACTION_PROHIBITED: "the object's attributes or the token's policy forbid this",
  OPERATION_NOT_VALIDATED: "the token's validation policy, such as FIPS mode, forbids this",
  RANDOM_NO_RNG: 'the token has no random number generator',
  KEY_FUNCTION_NOT_PERMITTED: 'the attributes of the key forbid this use',
  KEY_SIZE_RANGE: 'the token does not take keys of this size',
  CURVE_NOT_SUPPORTED: 'the token does not have this curve',
  MECHANISM_INVALID: 'the token does not have this mechanism',
  MECHANISM_PARAM_INVALID: 'the token does not take these parameters',
  PIN_EXPIRED: "the PIN has expired; change it with the token's own tool",
  USER_ANOTHER_ALREADY_LOGGED_IN: 'the security officer is logged in to the token',
  USER_PIN_NOT_INITIALIZED: "the token has no user PIN; set one with the token's own tool",
};

/** What tokens say once they have been restarted, re-inserted or logged out behind our back. */
export const STALE: readonly ReturnName[] = [
  'SESSION_HANDLE_INVALID',
  'SESSION_CLOSED',
  'OBJECT_HANDLE_INVALID',
  'KEY_HANDLE_INVALID',
  'USER_NOT_LOGGED_IN',
  'OPERATION_ACTIVE',
  'DEVICE_REMOVED',
  'DEVICE_ERROR',
  'TOKEN_NOT_PRESENT',
  'TOKEN_NOT_RECOGNIZED',
  'SLOT_ID_INVALID',
  'CRYPTOKI_NOT_INITIALIZED',
];

/** A PKCS#11 function failed. */
export class TokenError extends CipherbayError {
  override name = 'TokenError';
  readonly functionName: string;
  /** The function's CK_RV. */
  readonly returnValue: number;

  constructor(functionName: string, returnValue: number) {
    const known = (Object.keys(CKR) as ReturnName[]).find((name) => CKR[name] === returnValue);
    const explanation = (known && EXPLANATIONS[known]) ?? 'the token reported an error';
    const value = known ? `CKR_${known}` : `0x${returnValue.toString(16)}`;
    super('ERR_KEY_OPERATION', `${explanation} (${functionName} returned ${value})`);
    this.functionName = functionName;
    this.returnValue = returnValue;
  }
}

export function failedWith(error: unknown, ...names: readonly ReturnName[]): boolean {
  return error instanceof TokenError && names.some((name) => CKR[name] === error.returnValue);
}

/** Calls a function that must succeed. */
export function* call(name: FunctionName, ...args: Call['args']): Steps<void> {
  const result = yield { name, args };
  if (result !== CKR.OK) throw new TokenError(name, result);
}

/**
 * Calls a function whose last two parameters are a buffer and its length in items (section 5.2). Offering a buffer at
 * once saves a trip to the device, and some cards spend a per-operation login on a call that only asks for the length.
 */
export function* callForOutput(
  memory: Memory,
  name: FunctionName,
  args: Call['args'],
  expectedItems: number,
  itemSize = 1,
): Steps<Uint8Array> {
  for (let capacity = Math.max(expectedItems, 1); ;) {
    const output = new Uint8Array(capacity * itemSize);
    const length = memory.ulong(capacity);
    const result = yield { name, args: [...args, output, length] };
    const items = Number(memory.readUlong(length));
    if (result === CKR.OK) return output.subarray(0, items * itemSize);
    if (result !== CKR.BUFFER_TOO_SMALL || items <= capacity) throw new TokenError(name, result);
    capacity = items;
  }
}
