// Objects that stand for the contents of a file. They are known by their shape, so that no platform is imported.

import { hasMethod } from '../arguments.ts';
import { isBytes } from '../bytes/checks.ts';
import { isArrayBuffer } from '../bytes/data.ts';
import { CipherbayError } from '../errors.ts';

/** Node's `KeyObject`. */
export interface KeyObjectLike {
  readonly type: 'secret' | 'public' | 'private';
  export(...options: never[]): unknown;
}

/** Node's `X509Certificate` and its peer certificates, those of @peculiar/x509, and our own certificates, requests and CRLs. */
export type EncodedObject =
  | { readonly raw: Uint8Array }
  | { readonly rawData: ArrayBuffer }
  | { readonly der: Uint8Array };

/** The contents of a file, or an object that stands for them. */
export type InputSource = string | Uint8Array | ArrayBuffer | EncodedObject | KeyObjectLike;

export const isKeyObject = (value: unknown): value is KeyObjectLike =>
  hasMethod(value, 'export') && ['secret', 'public', 'private'].includes((value as KeyObjectLike).type);

function exported(key: KeyObjectLike, source: string): Uint8Array {
  if (key.type === 'secret')
    throw new CipherbayError('ERR_WRONG_OBJECT', `${source} is a symmetric key, not half of a key pair`);
  return key.export({ format: 'der', type: key.type === 'private' ? 'pkcs8' : 'spki' } as never) as Uint8Array;
}

/** Returns nothing for a value that is no {@link InputSource}. */
export function contentsOf(input: unknown, source = 'the input'): string | Uint8Array | undefined {
  if (typeof input === 'string' || isBytes(input)) return input;
  if (typeof input !== 'object' || input === null) return undefined;
  if (isKeyObject(input)) return exported(input, source);
  const { der, raw, rawData } = input as Record<string, unknown>;
  const bytes = der ?? raw ?? rawData ?? input;
  return isArrayBuffer(bytes) ? new Uint8Array(bytes) : isBytes(bytes) ? bytes : undefined;
}
