// As much of RFC 5322 and RFC 2045 as S/MIME needs.

import { CipherbayError } from '@cipherbay/core';
import { decodeUtf8 } from '@cipherbay/core/bytes';

export const MAX_HEADER_SIZE = 1 << 18;
export const [CR, LF] = [0x0d, 0x0a];

export interface MimeHeader {
  /** The bytes that it takes up, with the empty line that ends it. */
  readonly length: number;
  /** In lower case, and empty if there is no Content-Type. */
  readonly type: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly encoding: string;
  /** From Content-Disposition. */
  readonly filename: string | undefined;
  /** Whether it has two types or boundaries, of which a mail program might take the other. */
  readonly isAmbiguous: boolean;
}

function headerLength(bytes: Uint8Array): number | undefined {
  for (let at = 0; ;) {
    while (bytes[at] === CR) at++;
    if (bytes[at] === LF) return at + 1;
    at = bytes.indexOf(LF, at) + 1;
    if (at === 0) return undefined;
  }
}

/** Splits a value at semicolons, and drops its comments, quotes and unquoted white space. */
function splitValue(value: string): string[] {
  const parts = [''];
  let comments = 0;
  let quoted = false;
  for (let at = 0; at < value.length; at++) {
    const character = value[at]!;
    if (quoted && character !== '"') parts[parts.length - 1] += character === '\\' ? (value[++at] ?? '') : character;
    else if (character === '(') comments++;
    else if (comments > 0) comments -= Number(character === ')');
    else if (character === '"') quoted = !quoted;
    else if (character === ';') parts.push('');
    else parts[parts.length - 1] += character.trim();
  }
  return parts;
}

function splitParameter(text: string): [name: string, value: string] {
  const [name, ...value] = text.split('=');
  return [name!.toLowerCase(), value.join('=')];
}

/** The header at the start of `bytes`, or nothing if its end is not in sight. */
export function readMimeHeader(bytes: Uint8Array): MimeHeader | undefined {
  const length = headerLength(bytes.subarray(0, MAX_HEADER_SIZE));
  if (length === undefined) return undefined;
  const lines = decodeUtf8(bytes.subarray(0, length))
    .replaceAll(/\r|\n(?=[ \t])/g, '')
    .split('\n');
  const fields = (name: RegExp): string[] =>
    lines.filter((line) => name.test(line)).map((line) => line.replace(name, ''));
  const types = fields(/^\ufeff?content-type[ \t]*:/i);
  const [type, ...rest] = splitValue(types[0] ?? '');
  const parameters = rest.map(splitParameter);
  const disposition = splitValue(fields(/^\ufeff?content-disposition[ \t]*:/i)[0] ?? '');
  const filename = new Map(disposition.map(splitParameter)).get('filename');
  const encoding = splitValue(fields(/^\ufeff?content-transfer-encoding[ \t]*:/i)[0] ?? '')[0]!.toLowerCase();
  const isAmbiguous = types.length > 1 || parameters.filter(([name]) => /^boundary(?:\*|$)/.test(name)).length > 1;
  return { length, type: type!.toLowerCase(), parameters: new Map(parameters), encoding, filename, isAmbiguous };
}

/** Says how the lines end, if `bytes` start as mail does. The header need not be complete. */
export function mailLineEnds(bytes: Uint8Array): 'cr' | 'lf' | undefined {
  const start = bytes.subarray(0, MAX_HEADER_SIZE);
  const text = decodeUtf8(start.subarray(0, headerLength(start)));
  if (!/^\ufeff?(?:from|received|mime-version|content-type)[ \t]*:/im.test(text)) return undefined;
  return /^[^\n]*\r[^\r\n]/.test(text) ? 'cr' : 'lf';
}

/** One header line, without its end. Text that could start another line is refused. */
export function headerLine(name: string, value: string): string {
  if (/^[!-9;-~]+$/.test(name) && !/[^\t -~\u00a0-\u2027\u202a-\uffff]/.test(value)) return `${name}: ${value}`;
  const problem = 'cannot hold a line break or another control character, and its name is one ASCII word';
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the mail header ${JSON.stringify(name)} ${problem}`);
}
