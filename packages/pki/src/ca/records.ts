// The contents of a CA's files.

import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { parseConfig } from '@cipherbay/core/config';
import { decodeText } from '@cipherbay/core/pem';
import { hexInteger } from '../text/characters.ts';
import { CaIndex } from './ca-index.ts';
import { type CaStorage, databaseError } from './storage.ts';

export const missingIndex = (source: string): CipherbayError =>
  databaseError(`the index ${source} does not exist; for a new CA, create it empty`);

export async function readIndex(storage: CaStorage): Promise<CaIndex> {
  const source = storage.nameOf('index');
  const contents = await storage.read('index');
  if (!contents) throw missingIndex(source);
  return new CaIndex(contents, { source });
}

/** The number in `serial` or `crlnumber`. Nothing, if the file is missing or blank. */
export async function readCounter(storage: CaStorage, record: 'serial' | 'crlNumber'): Promise<bigint | undefined> {
  const contents = await storage.read(record);
  const text = contents && decodeText(contents).trim();
  if (!text) return undefined;
  if (/^[\da-f]{1,256}$/i.test(text)) return BigInt(`0x${text}`);
  throw new CipherbayError('ERR_MALFORMED', `${storage.nameOf(record)} does not hold one number in hex, such as 1000`);
}

export const encodeCounter = (value: bigint): Uint8Array => encodeUtf8(`${hexInteger(value)}\n`);

/** OpenSSL goes by the first character. */
export function yesOrNo(text: string | undefined): boolean | undefined {
  return /^[ty1]/i.test(text ?? '') ? true : /^[fn0]/i.test(text ?? '') ? false : undefined;
}

export async function readUniqueSubject(storage: CaStorage): Promise<boolean | undefined> {
  const contents = await storage.read('attributes');
  const attributes = contents && parseConfig(contents, { source: storage.nameOf('attributes') });
  return yesOrNo(attributes?.get('default', 'unique_subject'));
}

export const encodeAttributes = (uniqueSubject: boolean): Uint8Array =>
  encodeUtf8(`unique_subject = ${uniqueSubject ? 'yes' : 'no'}\n`);
