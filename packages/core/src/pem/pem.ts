import { checkArgument } from '../arguments.ts';
import { Base64Decoder, toBase64 } from '../bytes/base64.ts';
import type { Bytes } from '../bytes/data.ts';
import { decodeUtf8, encodeUtf8 } from '../bytes/text.ts';
import { CipherbayError, messageOf } from '../errors.ts';
import { toUtf8 } from './text.ts';

/** RFC 7468. */
export interface PemBlock {
  /** Such as `CERTIFICATE`. */
  readonly label: string;
  /** RFC 1421 headers, such as `DEK-Info`. */
  readonly headers: Readonly<Record<string, string>>;
  readonly der: Bytes;
}

/** A block that has been found but not decoded, so that damage to one that nobody wants does no harm. */
export interface FoundBlock {
  readonly label: string;
  decode(): PemBlock;
}

const DASH = 0x2d;
const BACKSLASH = 0x5c;
const NEWLINE = 0x0a;
const BOUNDARY = /^-----(BEGIN|END)\s{1,4}([!-,.-~]+(?:[ -][!-,.-~]+)*) ?-----/;
const LONGEST_BOUNDARY = 96;
/** How far before a boundary its line and the one above are looked at. */
const LOOK_BACK = 96;
const LONGEST_HEADERS = 2048;
// Spelled out so that it matches when the newlines are lost, and only the IV's length tells it from the base64.
const ENCRYPTION_HEADERS =
  /^\s*Proc-Type: *4, *ENCRYPTED\s*DEK-Info: *((?:AES|ARIA|CAMELLIA|SEED|SM4)[\w-]*, *[\da-f]{32}|[\w-]+, *[\da-f]{16}(?![\da-f]{1,16}[\r\n]))/i;
const HEADER = /^\s*([\w-]+):([^\r\n]*)/;

interface Boundary {
  readonly begins: boolean;
  readonly label: string;
  readonly start: number;
  readonly end: number;
}

function nextBoundary(text: Uint8Array, from: number): Boundary | undefined {
  for (let start = text.indexOf(DASH, from); start >= 0; start = text.indexOf(DASH, start + 1)) {
    const initial = text[start + 5];
    if (text[start + 4] !== DASH || (initial !== 0x42 && initial !== 0x45)) continue;
    const match = BOUNDARY.exec(decodeUtf8(text.subarray(start, start + LONGEST_BOUNDARY)));
    if (match) return { begins: match[1] === 'BEGIN', label: match[2]!, start, end: start + match[0].length };
  }
  return undefined;
}

/** Undoes what JSON, shells, mail quoting and web pages do to a block. None of these bytes can occur in base64. */
function unescape(body: Uint8Array): Uint8Array {
  if (![BACKSLASH, 0x3e, 0xc2].some((byte) => body.includes(byte))) return body;
  const plain = new Uint8Array(body.length);
  let length = 0;
  for (let i = 0; i < body.length; i++) {
    const byte = body[i]!;
    if (byte === BACKSLASH) {
      const escaped = String.fromCharCode(body[i + 1] ?? 0);
      if ('nrt'.includes(escaped)) {
        plain[length++] = NEWLINE;
        i++;
      } else if (escaped === 'u') {
        plain[length++] = Number.parseInt(decodeUtf8(body.subarray(i + 2, i + 6)), 16);
        i += 5;
      }
    } else if (byte === 0xc2 && body[i + 1] === 0xa0) {
      i++;
    } else if (byte !== 0x3e) {
      plain[length++] = byte;
    }
  }
  return plain.subarray(0, length);
}

/** Decodes what lies between the boundaries. */
export function decodeBody(escaped: Uint8Array): Omit<PemBlock, 'label'> {
  const body = unescape(escaped);
  const headers: Record<string, string> = {};
  let at = 0;
  if (body.subarray(0, LONGEST_HEADERS).includes(0x3a)) {
    const head = String.fromCharCode(...body.subarray(0, LONGEST_HEADERS));
    const encryption = ENCRYPTION_HEADERS.exec(head);
    if (encryption) Object.assign(headers, { 'Proc-Type': '4,ENCRYPTED', 'DEK-Info': encryption[1] });
    at = encryption?.[0].length ?? 0;
    for (let match; (match = HEADER.exec(head.slice(at))); at += match[0].length) headers[match[1]!] = match[2]!.trim();
  }
  const decoder = new Base64Decoder();
  const der = decoder.update(body.subarray(at));
  decoder.final();
  return { headers, der };
}

function decodeBlock(text: Uint8Array, { begins, label, end }: Boundary, closing: Boundary | undefined): PemBlock {
  const fault = (problem: string, cause?: unknown): CipherbayError =>
    new CipherbayError('ERR_MALFORMED', `the PEM block "${label}" ${problem}`, { cause });
  if (!begins) throw fault('has no BEGIN line, or a damaged one: it needs five hyphens on each side');
  if (!closing || closing.begins) throw fault('is truncated: it has no END line');
  if (closing.label !== label) throw fault(`is closed by the END line of "${closing.label}"`);
  try {
    return { label, ...decodeBody(text.subarray(end, closing.start)) };
  } catch (error) {
    throw fault(`is damaged: ${messageOf(error)}`, error);
  }
}

const isLineBreak = (byte: number | undefined): boolean => byte === NEWLINE || byte === 0x0d;

const textBefore = (text: Uint8Array, { start }: Boundary): string =>
  `${start <= LOOK_BACK ? '\n' : ''}${decodeUtf8(text.subarray(Math.max(0, start - LOOK_BACK), start))}`;

/** People withdraw a root or a key by commenting out its BEGIN line, which is enough for OpenSSL. */
const isCommentedOut = (text: Uint8Array, boundary: Boundary): boolean =>
  /[\r\n][ \t]*(?:[#;]+|\/\/)[ \t]*$/.test(textBefore(text, boundary));

/** An END line under base64. Passing over it would drop a certificate from a chain, or a CRL from a list. */
const endsLostBlock = (text: Uint8Array, boundary: Boundary): boolean =>
  /[A-Za-z\d+/=]{20}\s+(?:[A-Za-z\d+/=]+\s+)?$/.test(textBefore(text, boundary));

/** Whether any BEGIN line has a line to itself, as it has where a program wrote the file. */
function hasWellPlacedBlock(text: Uint8Array): boolean {
  for (let found = nextBoundary(text, 0); found; found = nextBoundary(text, found.end)) {
    if (found.begins && (found.start === 0 || isLineBreak(text[found.start - 1])) && isLineBreak(text[found.end]))
      return true;
  }
  return false;
}

/**
 * The blocks in UTF-8 text, in order. Where some are well placed, one on a single line amid other text is passed over:
 * in the output of `x509 -text`, that could be a name or a comment which the certificate's requester chose.
 */
export function* findBlocks(text: Uint8Array): Generator<FoundBlock> {
  let wellPlaced: boolean | undefined;
  let afterBlock = 0;
  for (let boundary = nextBoundary(text, 0); boundary;) {
    const opening = boundary;
    const closing = nextBoundary(text, opening.end);
    boundary = opening.begins && closing?.begins === false ? nextBoundary(text, closing.end) : closing;
    if (isCommentedOut(text, opening)) continue;
    if (!opening.begins) {
      if (endsLostBlock(text, opening))
        yield { label: opening.label, decode: () => decodeBlock(text, opening, closing) };
      continue;
    }
    const isQuoted =
      opening.start > 0 &&
      !isLineBreak(text[opening.start - 1]) &&
      !text.subarray(opening.end, closing?.start).some(isLineBreak) &&
      !text.subarray(afterBlock, opening.start).every((byte) => byte <= 0x20);
    if (isQuoted && (wellPlaced ??= hasWellPlacedBlock(text))) {
      // Points at a dash, so that what follows does not count as following a block.
      afterBlock = opening.start;
      continue;
    }
    afterBlock = closing?.end ?? 0;
    yield { label: opening.label, decode: () => decodeBlock(text, opening, closing) };
  }
}

/** The text in which blocks are looked for. Windows PowerShell's `>>` appends UTF-16 to a file in any encoding. */
export function pemText(bytes: Uint8Array): Uint8Array {
  const count = (text: Uint8Array): number => {
    let found = 0;
    for (let at = nextBoundary(text, 0); at; at = nextBoundary(text, at.end)) found++;
    return found;
  };
  const narrow = bytes.includes(0) ? count(bytes) : 0;
  if (narrow === 0 || count(bytes.filter((byte) => byte !== 0)) <= narrow) return toUtf8(bytes);
  throw new CipherbayError('ERR_MALFORMED', 'only some of the PEM blocks are in UTF-16; save them all in one encoding');
}

/** Every PEM block in the input, whatever its label. To accept DER too, use `readObjects`. */
export function decodePem(input: string | Uint8Array): PemBlock[] {
  checkArgument(input, 'input', 'string', 'bytes');
  const text = pemText(typeof input === 'string' ? encodeUtf8(input) : input);
  return Array.from(findBlocks(text), (block) => block.decode());
}

/**
 * Writes one block, as OpenSSL does.
 *
 * @example
 * encodePem('CERTIFICATE', der);
 */
export function encodePem(label: string, der: Uint8Array, headers: PemBlock['headers'] = {}): string {
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  const begin = `-----BEGIN ${label}-----`;
  const isLabel = BOUNDARY.exec(begin.slice(0, LONGEST_BOUNDARY))?.[2] === label;
  if (!isLabel || lines.some((line) => !HEADER.test(line) || /[^ -~]|-----/.test(line))) {
    throw new CipherbayError(
      'ERR_INVALID_ARGUMENT',
      'a PEM label or header must be one line of ASCII words, with no run of dashes (RFC 7468 section 3)',
    );
  }
  const head = lines.length > 0 ? `${lines.join('\n')}\n\n` : '';
  return `${begin}\n${head}${toBase64(der, 64)}-----END ${label}-----\n`;
}
