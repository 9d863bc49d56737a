// S/MIME, RFC 8551 section 3.

import { CipherbayError } from '@cipherbay/core';
import { base64Decoder, readThrough, type Source } from '@cipherbay/core/bio';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { readContentInfo } from '../content-info.ts';
import { DATA } from '../identifiers.ts';
import type { Frame, MessageParts } from '../message.ts';
import { digestsOfMicalg } from '../signed/digests.ts';
import { signedHead } from '../signed/structure.ts';
import { drain } from '../stream/content.ts';
import { Cursor } from '../stream/cursor.ts';
import { CR, LF, MAX_HEADER_SIZE, type MimeHeader, readMimeHeader } from '../mime/headers.ts';

const HYPHEN = 0x2d;
const MAX_BOUNDARY = 256;
const TRUNCATED = 'the multipart/signed message is truncated: a boundary is missing';

const malformed = (problem: string): CipherbayError =>
  new CipherbayError('ERR_MALFORMED', `the multipart/signed message ${problem}`);

const isCms = ({ type }: MimeHeader): boolean => /^application\/(?:x-)?pkcs7-(?:mime|signature)$/.test(type);

/** RFC 8551 section 3.10 lets a file name stand for the type. */
export const isSmime = (header: MimeHeader): boolean =>
  isCms(header) ||
  header.type === 'multipart/signed' ||
  (header.type === 'application/octet-stream' &&
    [header.parameters.get('name'), header.filename].some((name = '') => /\.p7[mscz]$/i.test(name)));

function decoded(cursor: Cursor, { length, encoding }: MimeHeader): Source {
  cursor.take(length);
  return encoding === 'binary' ? cursor.rest() : readThrough(cursor.rest(), [base64Decoder()]);
}

/** Passes the rest of a boundary's line, and says what it was. */
async function boundaryEnd(cursor: Cursor): Promise<'last' | 'crlf' | 'lf'> {
  await cursor.fill(1024);
  const isLast = cursor.buffer[0] === HYPHEN && cursor.buffer[1] === HYPHEN;
  const length = cursor.buffer.subarray(0, 1024).indexOf(LF) + 1 || (isLast && cursor.ended ? 1024 : 0);
  const line = isLast ? cursor.buffer.subarray(2, length) : cursor.take(length);
  if (length === 0 || line.some((byte) => byte > 0x20)) throw malformed('has a damaged boundary line');
  return isLast ? 'last' : line.at(-2) === CR ? 'crlf' : 'lf';
}

async function readSignaturePart(source: Source, maxSize: number | undefined): Promise<Frame> {
  const part = new Cursor(source);
  await part.fill(MAX_HEADER_SIZE);
  const header = readMimeHeader(part.buffer);
  if (!header || !isSmime(header)) throw malformed('has no PKCS#7 signature as its second part');
  const der = new Cursor(decoded(part, header));
  const { front, content, finish } = await readContentInfo(der.rest(), maxSize);
  if (front.type !== 'signed' || content) throw malformed('has a second part that is not a detached signature');
  const frame = await finish();
  await drain(der.rest());
  return frame;
}

/** RFC 1847 section 2.1. The content comes first, so until its end `micalg` is all that is known of the signature. */
async function readMultipart(cursor: Cursor, header: MimeHeader, maxSize: number | undefined): Promise<MessageParts> {
  const boundary = header.parameters.get('boundary');
  if (!boundary || boundary.length > MAX_BOUNDARY) throw malformed('names no usable boundary');
  const delimiter = encodeUtf8(`\n--${boundary}`);
  cursor.take(header.length - 1);
  await drain(cursor.until(delimiter, TRUNCATED));
  const lineEnd = await boundaryEnd(cursor);
  if (lineEnd === 'last') throw malformed('has no parts');
  const head = signedHead.write({ version: 1, digests: digestsOfMicalg(header.parameters.get('micalg') ?? '') });
  return {
    front: { type: 'signed', head, contentType: DATA },
    content: cursor.until(delimiter, TRUNCATED, { dropCr: lineEnd === 'crlf' }),
    detached: true,
    async finish() {
      if ((await boundaryEnd(cursor)) === 'last') throw malformed('has no signature part');
      const frame = await readSignaturePart(cursor.until(delimiter, TRUNCATED), maxSize);
      if ((await boundaryEnd(cursor)) !== 'last') throw malformed('has a third part, which no signature covers');
      return frame;
    },
  };
}

export function readSmime(cursor: Cursor, header: MimeHeader, maxSize: number | undefined): Promise<MessageParts> {
  if (header.isAmbiguous)
    throw new CipherbayError(
      'ERR_MALFORMED',
      'the mail has two types or boundaries, so programs may read it differently',
    );
  return header.type === 'multipart/signed'
    ? readMultipart(cursor, header, maxSize)
    : readContentInfo(decoded(cursor, header), maxSize);
}
