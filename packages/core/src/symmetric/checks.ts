import { CipherbayError } from '../errors.ts';

/** Stops a string or an array, which engines would each misread in their own way. */
export function checkBytes(value: Uint8Array, what: string): Uint8Array {
  // The tag test admits arrays from another realm, such as an iframe or a test sandbox.
  if (value instanceof Uint8Array || Object.prototype.toString.call(value) === '[object Uint8Array]') return value;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `${what} must be a Uint8Array, not ${typeof value}`);
}

export function finishedError(name: string): CipherbayError {
  return new CipherbayError('ERR_INVALID_STATE', `this ${name} context is finished; create a new one`);
}
