import { CipherbayError } from '../errors.ts';

/** The tag test admits arrays from another realm, such as an iframe or a test sandbox. */
export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || Object.prototype.toString.call(value) === '[object Uint8Array]';
}

/** Stops a string or an array, which engines would each misread in their own way. */
export function checkBytes(value: Uint8Array, what: string): Uint8Array {
  if (isBytes(value)) return value;
  throw wrongType(what, 'a Uint8Array', value);
}

/** It names the value's type and never the value, which may be a secret. */
export function wrongType(what: string, wanted: string, value: unknown): CipherbayError {
  const type = typeof value === 'object' ? Object.prototype.toString.call(value).slice(8, -1) : typeof value;
  return new CipherbayError('ERR_INVALID_ARGUMENT', `${what} must be ${wanted}, not ${type}`);
}
