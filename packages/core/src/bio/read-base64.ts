import { checkArgument } from '../arguments.ts';
import { toUtf8 } from '../pem/text.ts';
import { type Filter, readThrough, type Source } from './chain.ts';
import { base64Decoder } from './filters.ts';
import { prepend, splitHead } from './head.ts';

const TEXT_HEAD = 65_536;
const DASH = 0x2d;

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

/**
 * Decodes a file of base64, which may be in UTF-16, have a byte-order mark, or be the body of a PEM block.
 *
 * @example
 * await pump(readBase64(fileSource('photo.txt')), fileSink('photo.jpg'));
 */
export async function* readBase64(source: Source): Source {
  checkArgument(source, 'source', 'source');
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
