// Without a compiler, a value of the wrong type fails far from the call, or turns a check off.

import { isBytes, wrongType } from './bytes/checks.ts';

/** Whether a value is an object with this method. Going by shape admits objects of another realm or copy. */
export const hasMethod = (value: unknown, name: PropertyKey): boolean =>
  typeof value === 'object' && value !== null && typeof Reflect.get(value, name) === 'function';

const isRecord = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);

/** The kinds that `typeof` cannot tell, with what a message calls them. */
const SHAPES: Readonly<Record<Shape, readonly [string, (value: unknown) => boolean]>> = {
  object: ['an object', (value) => isRecord(value) && typeof (value as Partial<Promise<unknown>>).then !== 'function'],
  array: ['an array', Array.isArray],
  bytes: ['a Uint8Array', isBytes],
  date: ['a valid Date', (value) => hasMethod(value, 'getTime') && !Number.isNaN(Number(value))],
  signal: ['an AbortSignal', (value) => hasMethod(value, 'addEventListener')],
  iterable: ['an iterable', (value) => hasMethod(value, Symbol.iterator) || hasMethod(value, Symbol.asyncIterator)],
  source: ['an async iterable', (value) => hasMethod(value, Symbol.asyncIterator)],
  'private key': ['a private key', (value) => hasMethod(value, 'signDigest')],
  'public key': ['a public key', (value) => hasMethod(value, 'verifyDigest')],
};

type Shape = 'object' | 'array' | 'bytes' | 'date' | 'signal' | 'iterable' | 'source' | 'private key' | 'public key';
type Primitive = 'string' | 'number' | 'boolean' | 'bigint' | 'function' | 'undefined';
type Class = { readonly name: string; [Symbol.hasInstance](value: unknown): boolean };

/** What a value must be. A list means any one of its kinds, and may hold classes. */
export type Kind = Primitive | Shape | readonly (Kind | Class)[];

export function isKind(value: unknown, kind: Kind | Class): boolean {
  if (typeof value === kind && kind !== 'object') return true;
  if (typeof kind === 'function') return value instanceof kind;
  if (typeof kind === 'string') return kind in SHAPES && SHAPES[kind as Shape][1](value);
  for (const one of kind as readonly Kind[]) if (isKind(value, one)) return true;
  return false;
}

function describe(kind: Kind | Class): string[] {
  if (typeof kind === 'function')
    return [`${/^[AEIO]/.test((kind as Class).name) ? 'an' : 'a'} ${(kind as Class).name}`];
  if (typeof kind !== 'string') return (kind as readonly Kind[]).flatMap(describe);
  if (kind === 'undefined') return [];
  return [kind in SHAPES ? SHAPES[kind as Shape][0] : `a ${kind}`];
}

/**
 * Throws `ERR_INVALID_ARGUMENT`, naming the argument, unless the value is of one of the kinds.
 *
 * @example
 * checkArgument(pin, 'pin', 'string', 'bytes', 'undefined');
 */
export function checkArgument(value: unknown, name: string, ...kinds: readonly (Kind | Class)[]): void {
  // The first test is the whole cost in functions that run for each integer or element.
  if (typeof value === kinds[0] && typeof value !== 'object') return;
  if (!isKind(value, kinds)) throw wrongType(name, describe(kinds).join(' or '), value);
}

/** {@link checkArgument} for an array, and for each of its items. */
export function checkItems(list: unknown, name: string, ...kinds: readonly (Kind | Class)[]): void {
  checkArgument(list, name, 'array');
  const at = (list as unknown[]).findIndex((item) => !isKind(item, kinds));
  if (at >= 0) checkArgument((list as unknown[])[at], `${name}[${at}]`, kinds);
}

/** {@link checkArgument} for an object, and for those of its members that are listed and present. */
export function checkMembers(object: unknown, name: string, kinds: Readonly<Record<string, Kind | true>>): void {
  checkArgument(object, name, 'object');
  for (const member in kinds) checkMember(Reflect.get(object as object, member), member, kinds[member]!);
}

/**
 * Checks the kinds of options, which may be absent, and passes over names that are not listed. `engine` and `signal`
 * need not be listed.
 *
 * @example
 * checkOptions(options, { reader: 'string', pin: ['string', 'bytes'] });
 */
export function checkOptions(options: unknown, kinds: Readonly<Record<string, Kind>> = {}): void {
  if (options === undefined) return;
  checkMembers(options, 'options', kinds);
  const { engine, signal } = options as Record<string, unknown>;
  checkMember(engine, 'engine', 'string');
  checkMember(signal, 'signal', 'signal');
}

/** `null` counts as absent, as it does in Node's options. The kind `true` takes anything. */
export function checkMember(value: unknown, name: string, kind: Kind | true): void {
  if (kind === true || value === undefined || value === null || isKind(value, kind)) return;
  // These can mean only one thing as a flag, unlike 'false'.
  if (isKind(true, kind) && (value === 0 || value === 1 || value === '')) return;
  checkArgument(value, name, kind);
}
