import { decodeString, encodeUtf16 } from '../asn1/strings.ts';
import { Tag } from '../asn1/tags.ts';
import { copyBytes, wipe } from '../bytes/bytes.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import type { PasswordSource } from '../engine/public-key.ts';
import { CipherbayError } from '../errors.ts';
import { isBytes, wrongType } from '../bytes/checks.ts';

/** Lends `use` a copy of the password as bytes, and then wipes it. `purpose` names what the password protects. */
export async function withPassword<T>(
  source: PasswordSource | undefined,
  purpose: string,
  use: (password: Uint8Array) => T,
): Promise<T> {
  return lendPassword(typeof source === 'function' ? await source(purpose) : source, purpose, use);
}

/** {@link withPassword}, for a password that is at hand. */
export function lendPassword<T>(
  given: string | Uint8Array | undefined,
  purpose: string,
  use: (password: Uint8Array) => T,
): T {
  if (given === undefined) throw new CipherbayError('ERR_PASSWORD_REQUIRED', `${purpose} needs a password`);
  if (typeof given !== 'string' && !isBytes(given)) throw wrongType('a password', 'a string or a Uint8Array', given);
  const password = typeof given === 'string' ? encodeUtf8(given) : copyBytes(given);
  try {
    return use(password);
  } finally {
    wipe(password);
  }
}

/**
 * The ways in which writers have given a password to the PKCS#12 KDF; the first is that of RFC 7292 appendix B.1.
 * Windows gives the empty password no terminator, and OpenSSL before 1.1.0 widened each byte of UTF-8 by itself.
 */
export function pkcs12Passwords(password: Uint8Array): Uint8Array[] {
  const widened = decodeString(Tag.T61_STRING, password)!;
  const texts = new Set([decodeString(Tag.UTF8_STRING, password) ?? widened, widened]);
  const forms = Array.from(texts, (text) => encodeUtf16(`${text}\0`));
  return password.length === 0 ? [...forms, new Uint8Array(0)] : forms;
}
