// Node's errors for bad arguments. Programs test their codes, and some their words.

import { inspect } from 'node:util';

export type CodedError = Error & { code?: string };

export function coded(error: Error, code: string, details?: object): CodedError {
  return Object.assign(error, { code }, details);
}

function received(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'function') return `function ${value.name}`;
  if (typeof value === 'object') return `an instance of ${value.constructor?.name ?? 'Object'}`;
  return `type ${typeof value} (${inspect(typeof value === 'string' && value.length > 28 ? `${value.slice(0, 25)}...` : value)})`;
}

const kindOf = (name: string): string => (name.includes('.') ? 'property' : 'argument');

export const BYTES = 'an instance of Buffer, TypedArray, or DataView';

/** `wanted` ends the sentence "it must be…". */
export function wrongType(name: string, wanted: string, value: unknown): CodedError {
  const isSecret = /passphrase|keys$/i.test(name) && typeof value !== 'object';
  const message = `The "${name}" ${kindOf(name)} must be ${wanted}. Received ${isSecret ? `type ${typeof value}` : received(value)}`;
  return coded(new TypeError(message), 'ERR_INVALID_ARG_TYPE');
}

export function wrongValue(name: string, reason: string, value: unknown): CodedError {
  return coded(
    new TypeError(`The ${kindOf(name)} '${name}' ${reason}. Received ${inspect(value)}`),
    'ERR_INVALID_ARG_VALUE',
  );
}

export function outOfRange(name: string, range: string, value: number): CodedError {
  return coded(
    new RangeError(`The value of "${name}" is out of range. It must be ${range}. Received ${value}`),
    'ERR_OUT_OF_RANGE',
  );
}

export function checkType(
  name: string,
  value: unknown,
  type: 'string' | 'number' | 'boolean' | 'function' | 'object',
): void {
  const isObject = type === 'object';
  if (typeof value !== type || (isObject && (value === null || Array.isArray(value))))
    throw wrongType(name, `of type ${type}`, value);
}

/** Checks those of the options that are given. */
export function checkTypes(options: object, types: Record<string, Parameters<typeof checkType>[2]>): void {
  for (const [name, type] of Object.entries(types)) {
    const value: unknown = Reflect.get(options, name);
    if (value !== undefined && value !== null) checkType(`options.${name}`, value, type);
  }
}

export function checkInteger(name: string, value: number, min: number, max: number): void {
  checkType(name, value, 'number');
  if (!Number.isInteger(value)) throw outOfRange(name, 'an integer', value);
  if (value < min || value > max) throw outOfRange(name, `>= ${min} && <= ${max}`, value);
}

/** The contents of a file, as text or bytes. */
export function contentsOf(name: string, value: unknown): string | Uint8Array {
  if (typeof value === 'string') return value;
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  throw wrongType(name, `of type string or ${BYTES}`, value);
}
