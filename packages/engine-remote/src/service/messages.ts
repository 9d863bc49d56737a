import { CipherbayError } from '@cipherbay/core';

const MAX_LISTED = 8;
const MAX_QUOTED = 300;

/** A service's words, on one short line and with nothing that a terminal would obey. */
export function quoted(text: string): string {
  const line = text
    .slice(0, 4 * MAX_QUOTED)
    .replaceAll(/[\s\p{C}]+/gu, ' ')
    .trim();
  return line.length > MAX_QUOTED ? `${line.slice(0, MAX_QUOTED)}...` : line;
}

export function listed(names: readonly string[]): string {
  const more = names.length > MAX_LISTED ? `, and ${names.length - MAX_LISTED} more` : '';
  return names.slice(0, MAX_LISTED).map(quoted).join(', ') + more;
}

/** `present` is absent where the service would not list its keys. */
export function noSuchKey(service: string, name: string, present?: readonly string[]): CipherbayError {
  const others = !present ? '' : present.length > 0 ? `; it has ${listed(present)}` : '; it has none';
  return new CipherbayError('ERR_NOT_FOUND', `${service} has no key ${quoted(name)}${others}`);
}

export const ambiguous = (matches: readonly string[]): CipherbayError =>
  new CipherbayError('ERR_INVALID_ARGUMENT', `the URI matches more than one key; choose from ${listed(matches)}`);

export const alreadyThere = (uri: string): CipherbayError =>
  new CipherbayError(
    'ERR_INVALID_ARGUMENT',
    `there is already a key at ${uri}, and none is replaced; use another name`,
  );

export const badAnswer = (service: string, what: string): CipherbayError =>
  new CipherbayError('ERR_MALFORMED', `${service} gave an answer that ${what}`);

/** For work that only adds detail, such as the list of keys in an error. Cancellation still counts. */
export async function ifPossible<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof CipherbayError && error.code !== 'ERR_ABORTED') return undefined;
    throw error;
  }
}
