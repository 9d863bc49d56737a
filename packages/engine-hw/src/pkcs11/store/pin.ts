import { execFile } from 'node:child_process';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CipherbayError, type KeyStoreOptions, type PasswordSource } from '@cipherbay/core';
import { copyBytes, encodeUtf8, wipe } from '@cipherbay/core/bytes';
import { readFileBytes } from '@cipherbay/core/node';
import { toUtf8 } from '@cipherbay/core/pem';
import type { Credentials } from '../device/login.ts';
import type { Settings } from '../options.ts';
import type { Pkcs11Uri } from '../uri.ts';

const MAX_SOURCE_SIZE = 65_536;

// A PIN may have been put in pin-source by mistake, so no message quotes its value.
const unreadable = (why: string): CipherbayError =>
  new CipherbayError('ERR_PASSWORD_REQUIRED', `cannot read the PIN: ${why}`);

function outputOf(program: string): Promise<Uint8Array> {
  if (!isAbsolute(program)) throw unreadable('the program in pin-source needs an absolute path');
  return new Promise((resolve, reject) => {
    // The error is not kept as a cause, since it holds what the program printed.
    execFile(program, { encoding: 'buffer', maxBuffer: MAX_SOURCE_SIZE }, (error, stdout) => {
      if (error) reject(unreadable(`the program in pin-source failed (${error.code ?? error.signal})`));
      else resolve(stdout);
    }).stdin?.end();
  });
}

function contentsOf(source: string): Uint8Array {
  try {
    // `file:pin.txt` is no URL, but is how -passin spells it.
    const path = /^file:\//i.test(source) ? fileURLToPath(source) : source.replace(/^file:/i, '');
    return readFileBytes(path, { maxSize: MAX_SOURCE_SIZE });
  } catch (error) {
    const { code } = ((error as Error).cause ?? error) as { code?: string };
    throw unreadable(`the file in pin-source cannot be read (${code})`);
  }
}

/** The first line of a file, a `file:` URI or a `|program`'s output (RFC 7512 section 2.4), or `env:NAME`. */
async function readPinSource(source: string): Promise<Uint8Array> {
  if (source.startsWith('env:')) {
    const value = process.env[source.slice('env:'.length)];
    if (value === undefined) throw unreadable('the environment variable in pin-source is not set');
    return encodeUtf8(value);
  }
  if (/^(?:https?|pkcs11):/i.test(source)) throw unreadable('pin-source takes a file, env:NAME or |PROGRAM');
  const contents = source.startsWith('|') ? await outputOf(source.slice(1)) : contentsOf(source);
  const text = toUtf8(contents);
  const end = text.findIndex((byte) => byte === 0x0a || byte === 0x0d);
  const pin = copyBytes(end < 0 ? text : text.subarray(0, end));
  wipe(contents, text);
  return pin;
}

/** The URI's PIN comes first, then one given outright to the call or the engine, and last a callback. */
export function credentialsFor(uri: Pkcs11Uri, options: KeyStoreOptions, settings: Settings): Credentials {
  const { pinValue, pinSource } = uri;
  const offered = [pinValue, options.pin, settings.pin].filter((source) => source !== undefined);
  const outright = offered.find((source) => typeof source !== 'function');
  // The caller may wipe its bytes once the call is over, and a reconnection needs them later.
  const kept = outright instanceof Uint8Array ? copyBytes(outright) : outright;
  const source: PasswordSource | undefined =
    pinSource === undefined ? (kept ?? offered[0]) : () => readPinSource(pinSource);
  return {
    available: source !== undefined,
    explicit: pinSource !== undefined || outright !== undefined,
    confirmLastTry: settings.confirmLastTry,
    async readPin(purpose) {
      const pin = typeof source === 'function' ? await source(purpose) : source;
      // An empty PIN is an empty file or answer, and would only cost a try.
      if (!pin?.length) return undefined;
      return typeof pin === 'string' ? encodeUtf8(pin) : copyBytes(pin);
    },
  };
}
