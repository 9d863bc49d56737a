import { CipherbayError, type ErrorCode } from '@cipherbay/core';
import { equalBytes, toHex } from '@cipherbay/core/bytes';
import { messageOf } from '@cipherbay/core/engine/base';

export function expectTrue(condition: boolean, otherwise: string): void {
  if (!condition) throw new Error(otherwise);
}

export function expectBytes(actual: Uint8Array, expected: Uint8Array, what: string): void {
  if (equalBytes(actual, expected)) return;
  expectTrue(actual.length === expected.length, `${what}: ${actual.length} bytes instead of ${expected.length}`);
  const at = actual.findIndex((byte, i) => byte !== expected[i]);
  const from = (bytes: Uint8Array): string => toHex(bytes.subarray(at, at + 16));
  throw new Error(`${what}: ${from(actual)} instead of ${from(expected)} at byte ${at}`);
}

/** Waits for `action`, which must fail with `code`. */
export async function expectRefusal(code: ErrorCode, what: string, action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    if ((error as { code?: unknown } | undefined)?.code === code) return;
    throw new Error(`${what}: failed with "${messageOf(error)}" instead of ${code}`, { cause: error });
  }
  throw new Error(`${what}: accepted`);
}

/** Waits for `action`, which must fail with one of our errors, whatever its code. */
export async function expectFailure(what: string, action: () => Promise<unknown>): Promise<void> {
  try {
    await action();
  } catch (error) {
    if (error instanceof CipherbayError) return;
    throw new Error(`${what}: failed with "${messageOf(error)}", which is no CipherbayError`, { cause: error });
  }
  throw new Error(`${what}: accepted`);
}
