import { encodeUtf8 } from '@cipherbay/core/bytes';
import { CKA, CKR } from './constants.ts';
import type { Memory } from './layout.ts';
import { call, failedWith, type Session, type Steps, TokenError } from './steps.ts';
import { CK_ATTRIBUTE } from './structures.ts';

export type AttributeName = keyof typeof CKA;
/** A number is a CK_ULONG and a string is UTF-8. Undefined values are left out. */
export type Template = { readonly [Name in AttributeName]?: Uint8Array | string | number | boolean };
export type Attributes = { [Name in AttributeName]?: Uint8Array };

const FIND_BATCH = 256;

/** A template as the two arguments that functions take: an array of CK_ATTRIBUTE and its length. */
export function templateArguments(memory: Memory, template: Template): [Uint8Array, number] {
  const attributes = (Object.keys(template) as AttributeName[]).flatMap((name) => {
    let value = template[name];
    if (value === undefined) return [];
    if (typeof value === 'string') value = encodeUtf8(value);
    else if (typeof value === 'number') value = memory.ulong(value);
    else if (typeof value === 'boolean') value = Uint8Array.of(Number(value));
    return [{ type: CKA[name], pValue: value, ulValueLen: value.length }];
  });
  return [memory.write(CK_ATTRIBUTE, ...attributes), attributes.length];
}

export function* findObjects({ memory, handle }: Session, template: Template): Steps<bigint[]> {
  yield* call('C_FindObjectsInit', handle, ...templateArguments(memory, template));
  try {
    const found: bigint[] = [];
    const batch = new Uint8Array(FIND_BATCH * memory.abi.ulong);
    const count = memory.ulong();
    for (;;) {
      yield* call('C_FindObjects', handle, batch, FIND_BATCH, count);
      const length = Number(memory.readUlong(count));
      if (length === 0) return found;
      found.push(...memory.readUlongs(batch.subarray(0, length * memory.abi.ulong)));
    }
  } finally {
    yield { name: 'C_FindObjectsFinal', args: [handle] };
  }
}

/** Reads attributes, and leaves out those that the token lacks or refuses. */
export function* readAttributes(session: Session, object: bigint, names: readonly AttributeName[]): Steps<Attributes> {
  const attributes: Attributes = {};
  // One at a time, since many modules abandon a whole template at the first attribute that they do not know.
  for (const name of names) {
    try {
      attributes[name] = yield* readAttribute(session, object, CKA[name]);
    } catch (error) {
      if (!failedWith(error, 'GENERAL_ERROR', 'FUNCTION_FAILED', 'ARGUMENTS_BAD', 'FUNCTION_NOT_SUPPORTED'))
        throw error;
    }
  }
  return attributes;
}

function* readAttribute({ memory, handle }: Session, object: bigint, type: number): Steps<Uint8Array | undefined> {
  const query = memory.write(CK_ATTRIBUTE, { type });
  const result = yield { name: 'C_GetAttributeValue', args: [handle, object, query, 1] };
  if (result === CKR.ATTRIBUTE_TYPE_INVALID || result === CKR.ATTRIBUTE_SENSITIVE) return undefined;
  if (result !== CKR.OK) throw new TokenError('C_GetAttributeValue', result);
  const length = memory.read(CK_ATTRIBUTE, query).ulValueLen;
  if (memory.isUnavailable(length)) return undefined;
  const value = new Uint8Array(Number(length));
  if (value.length === 0) return value;
  const request = memory.write(CK_ATTRIBUTE, { type, pValue: value, ulValueLen: length });
  yield* call('C_GetAttributeValue', handle, object, request, 1);
  return value.subarray(0, Number(memory.read(CK_ATTRIBUTE, request).ulValueLen));
}

export function readNumber(memory: Memory, value: Uint8Array | undefined): number | undefined {
  return value?.length === memory.abi.ulong ? Number(memory.readUlong(value)) : undefined;
}

export function readBoolean(value: Uint8Array | undefined): boolean | undefined {
  return value?.length ? value.some(Boolean) : undefined;
}

export function* createObject({ memory, handle }: Session, template: Template): Steps<bigint> {
  const object = memory.ulong();
  yield* call('C_CreateObject', handle, ...templateArguments(memory, template), object);
  return memory.readUlong(object);
}

/** Destroys an object that was only a means. A failure is not news: a session's objects end with it. */
export function* discardObject({ handle }: Session, object: bigint): Steps<void> {
  yield { name: 'C_DestroyObject', args: [handle, object] };
}
