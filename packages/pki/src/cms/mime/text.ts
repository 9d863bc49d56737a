// Text as S/MIME signs and encrypts it, RFC 8551 section 3.1.1.

import { CipherbayError } from '@cipherbay/core';
import { ByteBuffer, type Filter, readThrough, type Source } from '@cipherbay/core/bio';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { checkOptionChoice, type OptionNames } from '@cipherbay/core/internal';
import { CR, LF, MAX_HEADER_SIZE, readMimeHeader } from './headers.ts';

const SPACE = 0x20;
const MAX_BLANK_RUN = 1 << 24;

/**
 * `binary` leaves bytes as they are. `text` ends every line with CRLF. `ascii` also drops the spaces that end a line
 * and the empty lines that end the text (RFC 5485 section 2.2).
 */
export type ContentForm = 'binary' | 'text' | 'ascii';

export interface ContentOptions {
  /** `binary` by default. Mail wants `text`. */
  readonly form?: ContentForm;
  /** Puts a `text/plain` MIME header before the content. */
  readonly textHeader?: boolean;
}

export const CONTENT_NAMES: OptionNames<ContentOptions> = { form: 'string', textHeader: 'boolean' };

function lineEndFilter(ascii: boolean): Filter {
  // The end of a chunk that the next may yet show to be the end of a line.
  const blanks = new ByteBuffer();
  let emptyLines = 0;
  let lineHasText = false;
  const isBlank = (byte: number | undefined): boolean => byte === CR || (ascii && byte === SPACE);

  function convert(chunk: Uint8Array): Uint8Array {
    const out = new Uint8Array(2 * (chunk.length + emptyLines) + blanks.length);
    let length = 0;
    const endLine = (): void => {
      out[length++] = CR;
      out[length++] = LF;
    };
    for (let start = 0; start < chunk.length;) {
      const found = chunk.indexOf(LF, start);
      const end = found < 0 ? chunk.length : found;
      let textEnd = end;
      while (textEnd > start && isBlank(chunk[textEnd - 1])) textEnd--;
      if (textEnd > start) {
        for (; emptyLines > 0; emptyLines--) endLine();
        if (blanks.length > 0) out.set(blanks.view(), length);
        length += blanks.length;
        out.set(chunk.subarray(start, textEnd), length);
        length += textEnd - start;
        lineHasText = true;
      }
      if (blanks.length > 0 && (textEnd > start || found >= 0)) blanks.discard();
      if (found < 0) blanks.append(chunk.subarray(textEnd));
      else if (ascii && !lineHasText) emptyLines++;
      else endLine();
      if (found >= 0) lineHasText = false;
      start = end + 1;
    }
    if (blanks.length + emptyLines <= MAX_BLANK_RUN) return out.subarray(0, length);
    throw new CipherbayError('ERR_LIMIT', `the text has over ${MAX_BLANK_RUN} blanks in a row; treat it as binary`);
  }

  function final(): Uint8Array {
    // With no line end after them, spaces stay and carriage returns go, as in OpenSSL.
    const kept = blanks.view().subarray(0, blanks.view().lastIndexOf(SPACE) + 1);
    return kept.length > 0
      ? new ByteBuffer()
          .append(encodeUtf8('\r\n'.repeat(emptyLines)))
          .append(kept)
          .take()
      : kept;
  }
  return { name: 'line ends', update: convert, final };
}

export async function* canonical(source: Source, { form = 'binary', textHeader }: ContentOptions): Source {
  checkOptionChoice('form', form, ['binary', 'text', 'ascii']);
  if (textHeader) yield encodeUtf8('Content-Type: text/plain\r\n\r\n');
  yield* form === 'binary' ? source : readThrough(source, [lineEndFilter(form === 'ascii')]);
}

/** Complains only at the end, so that a wrong header says nothing about plaintext that then fails its own check. */
export function textHeaderRemover(): Filter {
  const start = new ByteBuffer();
  let isText: boolean | undefined;
  function decide(): Uint8Array | [] {
    const header = readMimeHeader(start.view());
    isText = header?.type === 'text/plain';
    return isText ? start.take().subarray(header!.length) : [];
  }
  return {
    name: 'text header',
    update(chunk) {
      if (isText !== undefined) return isText ? chunk : [];
      return start.append(chunk).length < MAX_HEADER_SIZE ? [] : decide();
    },
    final() {
      const rest = isText === undefined ? decide() : [];
      if (!isText) throw new CipherbayError('ERR_WRONG_OBJECT', 'the content does not have a text/plain MIME header');
      return rest;
    },
  };
}
