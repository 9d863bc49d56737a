import { CipherbayError } from '@cipherbay/core';
import { Tag } from '@cipherbay/core/asn1';
import { checkOptions } from '@cipherbay/core/internal';
import { blankHeader, readHeader, toUtf8 } from '@cipherbay/core/internal/encoding';
import { base64Decoder, readThrough, type Source } from '@cipherbay/core/bio';
import { decodeUtf8, encodeUtf8 } from '@cipherbay/core/bytes';
import { readObject, readObjects } from '@cipherbay/core/pem';
import { unlessMalformed } from '../x509/damage.ts';
import { readContentInfo } from './content-info.ts';
import { HELD_LIMIT, Message, type MessageParts } from './message.ts';
import { mailLineEnds, readMimeHeader } from './mime/headers.ts';
import { isSmime, readSmime } from './smime/read.ts';
import { type Content, drain, toSource } from './stream/content.ts';
import { Cursor, inPieces } from './stream/cursor.ts';

/** A message, or the contents of a file that holds one: S/MIME, PEM, DER, streamed BER or bare base64. */
export type MessageInput = Message | Content;

export interface ReadMessageOptions {
  /** What to call the input in messages, such as a file name. */
  readonly source?: string;
  /** The most bytes of certificates, CRLs, signers and recipients: 64 MiB by default. Content has no limit. */
  readonly maxSize?: number;
}

/** The options of every function that reads a message and gives out its content. */
export const READING_NAMES = { source: true, maxSize: true, content: true, output: true, textHeader: true } as const;

const KIND = 'PKCS#7 message';

function isContentInfo(bytes: Uint8Array): boolean {
  const header = blankHeader();
  return bytes[0] === 0x30 && !readHeader(bytes, 0, bytes.length, header) && bytes[header.contentStart] === Tag.OID;
}

function unwrapShort(bytes: Uint8Array, { source }: ReadMessageOptions): Uint8Array {
  // Some CAs label a bundle CERTIFICATE.
  const found = unlessMalformed(() => readObjects(bytes, 'any'))?.find(({ der }) => isContentInfo(der));
  return (found ?? readObject(bytes, KIND, { source })).der;
}

async function* unwrapLong(cursor: Cursor): Source {
  const label = /-----BEGIN (?:CMS|PKCS7)-----/.exec(decodeUtf8(cursor.buffer.subarray(0, 1 << 16)))?.[0];
  const missing = 'the PEM block is truncated: it has no END line';
  if (label) await drain(cursor.until(encodeUtf8(label), missing));
  yield* readThrough(label ? cursor.until(encodeUtf8('-----END '), missing) : cursor.rest(), [base64Decoder()]);
}

async function readParts(cursor: Cursor, options: ReadMessageOptions): Promise<MessageParts> {
  const { maxSize, source = 'the input' } = options;
  await cursor.fill(HELD_LIMIT);
  if (isContentInfo(cursor.buffer)) return readContentInfo(cursor.rest(), maxSize);
  // The bytes are tried as they are first: binary content can make a message look like UTF-16.
  if (cursor.ended && !readMimeHeader(cursor.buffer)?.type) cursor.buffer = toUtf8(cursor.buffer);
  const header = readMimeHeader(cursor.buffer);
  const lineEnds = mailLineEnds(cursor.buffer);
  if (lineEnds === 'cr')
    throw new CipherbayError(
      'ERR_MALFORMED',
      `${source} is mail whose lines end in CR alone; convert them to LF or CRLF`,
    );
  if (header && isSmime(header)) return readSmime(cursor, header, maxSize);
  // A PEM block may be quoted in any mail, and says nothing of the text around it.
  if (lineEnds) {
    const type = header?.type ? ` of type ${JSON.stringify(header.type.slice(0, 80))}` : '';
    throw new CipherbayError('ERR_WRONG_OBJECT', `${source} is mail${type}, not S/MIME`);
  }
  return readContentInfo(cursor.ended ? inPieces(unwrapShort(cursor.buffer, options)) : unwrapLong(cursor), maxSize);
}

/**
 * Reads a message in any format. The other functions do this themselves; call it to learn the type first.
 *
 * @example
 * const message = await readMessage(fileSource('mail.eml'));
 * if (message.type === 'signed') await verifyMessage(registry, message, { trust });
 */
export async function readMessage(input: MessageInput, options: ReadMessageOptions = {}): Promise<Message> {
  checkOptions(options, { source: 'string', maxSize: 'number' });
  if (input instanceof Message) return input;
  const cursor = new Cursor(toSource(input));
  async function* closingOnFailure(content: Source): Source {
    let complete = false;
    try {
      yield* content;
      complete = true;
    } finally {
      if (!complete) await cursor.close();
    }
  }
  try {
    const { content, finish, ...parts } = await readParts(cursor, options);
    return await Message.of({
      ...parts,
      content: content && closingOnFailure(content),
      finish: () => Promise.resolve(finish()).finally(() => cursor.close()),
    });
  } catch (error) {
    await cursor.close();
    throw error;
  }
}
