import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8, equalBytes, wipe } from '@cipherbay/core/bytes';
import { checkIsUtf8, type Flags, usageError } from '../framework/command.ts';
import type { Io } from './io.ts';
import { encodingOf } from './lines.ts';
import { promptSecret } from './prompt.ts';

const SOURCES = 'pass:TEXT, env:NAME, file:PATH, fd:NUMBER or stdin';

/** OpenSSL reads no more of a line than this, and stops at a zero byte. Binary key files depend on both. */
const MAX_LENGTH = 1023;

export const passinFlag = {
  passin: { value: 'source', help: `Password of the input: ${SOURCES}` },
} as const satisfies Flags;
export const passoutFlag = {
  passout: { value: 'source', help: `Password for the output: ${SOURCES}` },
} as const satisfies Flags;

function nextLine(io: Io, from: string | number): Uint8Array {
  const line = io.lines(from).next()?.subarray(0, MAX_LENGTH);
  const name = from === 0 ? 'standard input' : typeof from === 'number' ? `descriptor ${from}` : from;
  if (!line) throw new CipherbayError('ERR_PASSWORD_REQUIRED', `${name} has no line to take the password from`);
  // Either may be meant, and OpenSSL takes the bytes as they are, so these can only be pointed out.
  const encoding = encodingOf(line);
  if (encoding === 'code page')
    io.warn(`warning: the password in ${name} is not UTF-8; its bytes are used as they are`);
  if (encoding && [line[0], line.at(-1)].some((byte) => byte === 0x20 || byte === 0x09)) {
    io.warn(`warning: the password in ${name} starts or ends with white space, which counts as part of it`);
  }
  return line.includes(0) ? line.subarray(0, line.indexOf(0)) : line;
}

/**
 * Reads the password that a flag such as `-passin` names, if it was given. Each use of one file or descriptor takes
 * its next line, so read `-passin` before `-passout`, and both before standard input.
 */
export function readPassword(io: Io, source: string | undefined): Uint8Array | undefined {
  if (source === undefined) return undefined;
  const [, kind, rest = ''] = /^(\w+):(.*)$/s.exec(source) ?? [];
  if (kind === 'pass') return encodeUtf8(rest);
  if (kind === 'file') return nextLine(io, rest);
  if (kind === 'fd' && /^\d{1,9}$/.test(rest)) return nextLine(io, Number(rest));
  if (source === 'stdin') return nextLine(io, 0);
  // The argument may be the password itself, so the message does not quote it.
  if (kind !== 'env') throw usageError(`a password source is ${SOURCES}`);
  const value = io.env[rest];
  if (value === undefined)
    throw new CipherbayError('ERR_PASSWORD_REQUIRED', `the environment variable ${rest} is not set`);
  return encodeUtf8(checkIsUtf8(value, `the environment variable ${rest}`));
}

/** Asks for a password, such as `Enter pass phrase for key.pem:`. With `confirm` it must be typed twice. */
export async function askPassword(
  io: Io,
  prompt: string,
  { confirm = false, noun = 'password' } = {},
): Promise<Uint8Array> {
  const password = await promptSecret(io, prompt);
  if (!password) throw new CipherbayError('ERR_PASSWORD_REQUIRED', `a ${noun} is needed; give it as ${SOURCES}`);
  if (!confirm) return password;
  const again = await promptSecret(io, `Verifying - ${prompt}`);
  const same = again !== undefined && equalBytes(password, again);
  wipe(again);
  if (!same) throw new CipherbayError('ERR_BAD_PASSWORD', 'the two passwords differ');
  return password;
}
