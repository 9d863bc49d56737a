// What `enc` does to its input before the cipher sees it.
import { CipherbayError } from '@cipherbay/core';
import { base64Decoder, ByteBuffer, type Filter, readThrough, type Source } from '@cipherbay/core/bio';
import { encodeUtf8, equalBytes } from '@cipherbay/core/bytes';
import { toUtf8 } from '@cipherbay/core/internal/encoding';

export const SALT_MAGIC = encodeUtf8('Salted__');
export const SALT_LENGTH = 8;

const TEXT_HEAD = 65_536;
const DASH = 0x2d;

/** Splits off the first `length` bytes, or all that there are. */
async function splitHead(source: Source, length: number): Promise<[head: Uint8Array, rest: Source]> {
  const chunks = source[Symbol.asyncIterator]();
  const held = new ByteBuffer();
  while (held.length < length) {
    const next = await chunks.next();
    if (next.done) break;
    held.append(next.value);
  }
  const head = held.take(Math.min(length, held.length));
  return [head, prepend(held.take(), { [Symbol.asyncIterator]: () => chunks })];
}

export async function* prepend(head: Uint8Array, rest: Source): Source {
  yield head;
  yield* rest;
}

/** Base64 is ASCII, so its UTF-16 form differs only by the zeros. */
const withoutZeros: Filter = { update: (chunk) => chunk.filter((byte) => byte !== 0), final: () => [] };

function untilEndLine(): Filter {
  let ended = false;
  return {
    update(chunk) {
      if (ended) return [];
      ended = chunk.includes(DASH);
      return ended ? chunk.subarray(0, chunk.indexOf(DASH)) : chunk;
    },
    final: () => [],
  };
}

/** Decodes base64 that may be in UTF-16, have a byte-order mark, or be the body of a PEM block. */
export async function* decodeSavedBase64(source: Source): Source {
  const [head, rest] = await splitHead(source, TEXT_HEAD);
  const text = toUtf8(head);
  const begin = /-----BEGIN [^\r\n]{1,80}?-----/.exec(new TextDecoder('latin1').decode(text));
  const body = begin ? text.subarray(begin.index + begin[0].length) : text;
  const filters = [
    ...(text.length < head.length && head.includes(0) ? [withoutZeros] : []),
    ...(begin ? [untilEndLine()] : []),
  ];
  yield* readThrough(prepend(body, rest), [...filters, base64Decoder()]);
}

/** Reads the header that holds the salt, and returns the salt and the ciphertext. */
export async function readSalt(source: Source): Promise<[salt: Uint8Array, rest: Source]> {
  const [header, rest] = await splitHead(source, SALT_MAGIC.length + SALT_LENGTH);
  if (header.length < SALT_MAGIC.length + SALT_LENGTH) {
    throw new CipherbayError(
      'ERR_MALFORMED',
      'error reading input file: it is truncated, and too short to hold a salt',
    );
  }
  if (equalBytes(header.subarray(0, SALT_MAGIC.length), SALT_MAGIC)) return [header.subarray(SALT_MAGIC.length), rest];
  const hint = toUtf8(header)[0] === 0x55 ? 'it may be base64, which needs -a' : 'it may need -nosalt, -S or -K';
  throw new CipherbayError('ERR_MALFORMED', `bad magic number: the input does not start with a salt; ${hint}`);
}
