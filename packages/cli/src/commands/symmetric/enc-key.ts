// Where `enc` gets its key and IV from.
import type { CipherInfo } from '@cipherbay/core';
import { encodeUtf8, fromHex } from '@cipherbay/core/bytes';
import type { EncFileOptions } from '@cipherbay/core/envelope';
import { type Flags, type FlagValues, type Invocation, lastOf, usageError } from '../../framework/command.ts';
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
  saltlen: { value: 'bytes', integer: { min: 1 }, help: "The length of PBKDF2's salt; 8 by default" },
  S: { value: 'hex', help: 'The salt, which is then not written to or read from the data' },
  K: { value: 'hex', help: 'The key itself' },
  iv: { value: 'hex', help: 'The IV itself' },
} as const satisfies Flags;

type KeyFlags = FlagValues<typeof keyFlags>;

type KeyCall = Invocation<typeof keyFlags>;

const SALT_LENGTH = 8;
/** OpenSSL cuts a greater `-saltlen` to this without a word, so its files need the same. */
const MAX_SALT_LENGTH = 16;

/** Reads hex as `enc` does: it is padded with zeros or cut to `length`, with a warning. */
function hexOfLength(io: Io, flag: string, text: string, length: number): Uint8Array {
  if (/[^\da-f]/i.test(text)) throw usageError(`-${flag} has a non-hex digit`);
  if (text.length < 2 * length) io.warn(`-${flag}: hex string is too short, padding with zero bytes to length`);
  if (text.length > 2 * length) io.warn(`-${flag}: hex string is too long, ignoring excess`);
  return fromHex(text.padEnd(2 * length, '0').slice(0, 2 * length));
}

/** The password, unless `-K` stands in for one. */
async function passwordFor(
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

function ivFor({ flags, io }: KeyCall, cipher: CipherInfo, hasPassword: boolean): Uint8Array | undefined {
  if (flags.iv === undefined) {
    if (hasPassword || cipher.ivLength === 0 || cipher.mode.startsWith('wrap')) return undefined;
    throw usageError(`iv undefined: ${cipher.name} needs -iv beside -K`);
  }
  if (cipher.ivLength > 0) return hexOfLength(io, 'iv', flags.iv, cipher.ivLength);
  io.warn('warning: iv not used by this cipher');
  return undefined;
}

/** The library's options for these flags. */
export async function keyOptions(
  call: KeyCall,
  cipher: CipherInfo,
  decrypting: boolean,
): Promise<EncFileOptions & { readonly password?: Uint8Array }> {
  const { flags, given, io } = call;
  const password = await passwordFor(io, flags, cipher, decrypting);
  const isPbkdf2 = flags.pbkdf2 || flags.iter !== undefined;
  if (password && !isPbkdf2) io.warn('warning: deprecated key derivation used; -iter or -pbkdf2 would be better');
  const saltLength = isPbkdf2 ? Math.min(flags.saltlen ?? SALT_LENGTH, MAX_SALT_LENGTH) : SALT_LENGTH;
  const typedSalt = (): Uint8Array | undefined =>
    flags.S === undefined ? undefined : hexOfLength(io, 'S', flags.S, saltLength);
  return {
    cipher: cipher.name,
    password,
    kdf: isPbkdf2 ? 'pbkdf2' : 'bytes-to-key',
    digest: flags.md,
    iterations: flags.iter,
    saltLength,
    salt: password && (lastOf(given, ['salt', 'nosalt']) === 'nosalt' ? new Uint8Array() : typedSalt()),
    key: flags.K === undefined ? undefined : hexOfLength(io, 'K', flags.K, cipher.keyLength),
    iv: ivFor(call, cipher, password !== undefined),
  };
}
