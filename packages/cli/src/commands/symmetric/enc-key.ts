// Where `enc` gets its key and IV from.
import type { CipherInfo } from '@cipherbay/core';
import { encodeUtf8, fromHex } from '@cipherbay/core/bytes';
import { bytesToKey } from '@cipherbay/core/kdf';
import { type Flags, type FlagValues, type Services, usageError } from '../../framework/command.ts';
import type { Io } from '../../io/io.ts';
import { askPassword, readPassword } from '../../io/password.ts';

export const keyFlags = {
  pass: { value: 'source', help: 'The password: pass:TEXT, env:NAME, file:PATH, fd:NUMBER or stdin' },
  k: { value: 'password', help: 'The password itself' },
  kfile: { value: 'file', help: 'Take the password from the first line of this file' },
  md: { value: 'digest', help: 'The digest that derives the key; SHA-256 by default' },
  pbkdf2: { help: 'Derive the key with PBKDF2' },
  iter: { value: 'count', integer: { min: 1 }, help: 'Use PBKDF2 with this many iterations; 10000 by default' },
  salt: { help: 'Salt the password (the default)' },
  nosalt: { help: 'Use no salt' },
  S: { value: 'hex', help: 'The salt, which is then not written to or read from the data' },
  K: { value: 'hex', help: 'The key itself' },
  iv: { value: 'hex', help: 'The IV itself' },
} as const satisfies Flags;

type KeyFlags = FlagValues<typeof keyFlags>;

export interface Secrets {
  readonly key: Uint8Array;
  readonly iv: Uint8Array | undefined;
}

/** Reads hex as `enc` does: it is padded with zeros or cut to `length`, with a warning. */
export function hexOfLength(io: Io, flag: string, text: string, length: number): Uint8Array {
  if (/[^\da-f]/i.test(text)) throw usageError(`-${flag} has a non-hex digit`);
  if (text.length < 2 * length) io.warn(`-${flag}: hex string is too short, padding with zero bytes to length`);
  if (text.length > 2 * length) io.warn(`-${flag}: hex string is too long, ignoring excess`);
  return fromHex(text.padEnd(2 * length, '0').slice(0, 2 * length));
}

/** The password, unless `-K` stands in for one. */
export async function passwordFor(
  io: Io,
  flags: KeyFlags,
  cipher: CipherInfo,
  decrypting: boolean,
): Promise<Uint8Array | undefined> {
  if (flags.k !== undefined) return encodeUtf8(flags.k);
  const given = readPassword(io, flags.kfile === undefined ? flags.pass : `file:${flags.kfile}`);
  if (given || flags.K !== undefined) return given;
  const prompt = `enter ${cipher.displayName} ${decrypting ? 'decryption' : 'encryption'} password:`;
  const typed = await askPassword(io, prompt, { confirm: !decrypting });
  if (typed.length === 0) throw usageError('the password is empty');
  return typed;
}

function derive(
  { registry, io }: Services,
  flags: KeyFlags,
  cipher: CipherInfo,
  password: Uint8Array,
  salt: Uint8Array,
): Secrets {
  const { keyLength, ivLength } = cipher;
  const digest = flags.md ?? 'sha256';
  if (flags.pbkdf2 || flags.iter !== undefined) {
    const both = registry
      .pbkdf2(digest)
      .derive(password, salt, flags.iter ?? 10_000, keyLength + ivLength, { maxIterations: Infinity });
    return { key: both.subarray(0, keyLength), iv: both.subarray(keyLength) };
  }
  io.warn('warning: deprecated key derivation used; -iter or -pbkdf2 would be better');
  return bytesToKey(registry, password, { digest, salt, keyLength, ivLength });
}

/** The key and IV: those of `-K` and `-iv`, and otherwise the password's. */
export function secretsFor(
  services: Services,
  flags: KeyFlags,
  cipher: CipherInfo,
  password?: Uint8Array,
  salt: Uint8Array = new Uint8Array(0),
): Secrets {
  const { io } = services;
  const derived = password && derive(services, flags, cipher, password, salt);
  const key = flags.K === undefined ? derived!.key : hexOfLength(io, 'K', flags.K, cipher.keyLength);
  if (cipher.ivLength === 0) {
    if (flags.iv !== undefined) io.warn('warning: iv not used by this cipher');
    return { key, iv: undefined };
  }
  const iv = flags.iv === undefined ? derived?.iv : hexOfLength(io, 'iv', flags.iv, cipher.ivLength);
  if (!iv && !cipher.mode.startsWith('wrap')) throw usageError(`iv undefined: ${cipher.name} needs -iv beside -K`);
  return { key, iv };
}
