// Public keys as a line of a .pub, authorized_keys or known_hosts file (sshd(8)), or as a block of RFC 4716.

import { fromBase64, toBase64 } from '../../../bytes/base64.ts';
import { CipherbayError } from '../../../errors.ts';
import type { PublicKeyData } from '../../data.ts';
import { keyTypeFor, publicBlob, readKeyType } from './key-types.ts';
import { SshReader } from './wire.ts';

const BEGIN = '---- BEGIN SSH2 PUBLIC KEY ----';
const END = '---- END SSH2 PUBLIC KEY ----';
const TYPE = /^(?:sk-)?(?:ssh|ecdsa-sha2)-/;

/** RFC 4716 section 3.3: a header has a colon, and goes on in the next line after a backslash. */
function blockBody(lines: readonly string[]): string | undefined {
  const begin = lines.indexOf(BEGIN);
  if (begin < 0) return undefined;
  const inside = lines.slice(begin + 1, Math.max(lines.indexOf(END, begin), 0));
  return inside.filter((line, i) => !line.includes(':') && !inside[i - 1]?.endsWith('\\')).join('');
}

/** The type and base64 of a line. Options or host names may come before them, and a comment after. */
function keyOfLine(line: string): [type: string, base64: string] | undefined {
  if (/^(?:#|@revoked\s)/.test(line)) return undefined;
  // The value of an option is quoted, and may look like a key.
  const words = line
    .replaceAll('\\"', '')
    .replaceAll(/(?<=[a-z])="[^"]*"/gi, '=')
    .split(/[\s"']+/);
  const at = words.findIndex((word, i) => TYPE.test(word) && words[i + 1]?.startsWith('AAAA'));
  return at < 0 ? undefined : [words[at]!, words[at + 1]!];
}

function decodeBlob(base64: string, source: string, name?: string): PublicKeyData {
  const fields = new SshReader(/^[\w+/]+={0,2}$/.test(base64) ? fromBase64(base64) : new Uint8Array(0), source);
  const type = readKeyType(fields, source);
  if (type.name !== (name ?? type.name)) throw fields.damaged();
  const key = type.readPublic(fields);
  fields.end();
  return key;
}

/** The first OpenSSH public key in the text, if it has one. */
export function findOpensshPublicKey(text: string, source: string): PublicKeyData | undefined {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim());
  const body = blockBody(lines);
  if (body !== undefined) return decodeBlob(body, source);
  for (const line of lines) {
    const [type, base64] = keyOfLine(line) ?? [];
    if (base64 !== undefined) return decodeBlob(base64, source, type);
  }
  return undefined;
}

/** A line break in a comment would add a key to authorized_keys. */
export function checkComment(comment: string): string {
  if (!/[\p{Cc}\u2028\u2029]/u.test(comment)) return comment;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', "a key's comment must be one line, with no control characters");
}

export function opensshLine(key: PublicKeyData, comment = ''): string {
  return `${keyTypeFor(key).name} ${toBase64(publicBlob(key))}${comment && ` ${checkComment(comment)}`}\n`;
}
