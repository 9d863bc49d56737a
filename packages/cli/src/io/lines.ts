import { isUtf8 } from 'node:buffer';
import { readSync } from 'node:fs';
import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { attempt, whenReady } from '@cipherbay/core/node/internal';

const MAX_LINE = 65_536;
const [LF, CR] = [0x0a, 0x0d];

type Utf16 = 'utf-16le' | 'utf-16be';

const isPrintableAscii = (byte: number): boolean =>
  byte === 9 || byte === LF || byte === CR || (byte >= 0x20 && byte < 0x7f);

/** UTF-16 shows itself by a byte-order mark, or by ASCII with a zero beside each character. */
function detectUtf16(line: readonly number[]): Utf16 | undefined {
  const alternates = (zeroAt: number): boolean =>
    line.length > 1 && line.every((byte, at) => (at % 2 === zeroAt ? byte === 0 : isPrintableAscii(byte)));
  if ((line[0] === 0xff && line[1] === 0xfe) || alternates(1)) return 'utf-16le';
  return (line[0] === 0xfe && line[1] === 0xff) || alternates(0) ? 'utf-16be' : undefined;
}

/** Whether a line is text, and if so whether it is UTF-8. In a code page, most characters are still ASCII. */
export function encodingOf(line: Uint8Array): 'UTF-8' | 'code page' | undefined {
  if (!line.every((byte) => byte >= 0x80 || isPrintableAscii(byte))) return undefined;
  if (isUtf8(line)) return 'UTF-8';
  return 3 * line.filter((byte) => byte >= 0x80).length <= line.length ? 'code page' : undefined;
}

/**
 * Reads lines from a descriptor one byte at a time, so that what follows them is left for the next reader.
 * Text comes back as UTF-8 without its byte-order mark or line end. Other bytes, such as a binary key, are untouched.
 */
export class LineReader {
  readonly #fd: number;
  readonly #name: string;
  #first = true;
  /** The rest of what was read, where lines end in a bare CR. */
  #rest: Uint8Array | undefined;
  #utf16: Utf16 | undefined;

  constructor(fd: number, name: string) {
    this.#fd = fd;
    this.#name = name;
  }

  /** The next line, or nothing at the end. */
  next(): Uint8Array | undefined {
    const line = this.#rest ?? this.#throughNewline();
    const end = line && (this.#rest || encodingOf(line)) ? line.indexOf(CR) : -1;
    this.#rest = end >= 0 && end < line!.length - 1 ? line!.subarray(end + 1) : undefined;
    return end >= 0 ? line!.subarray(0, end) : line;
  }

  #throughNewline(): Uint8Array | undefined {
    const raw: number[] = [];
    this.#readUntil(raw, () => !this.#utf16 && raw.at(-1) === LF);
    if (raw.length === 0) return undefined;
    if (this.#first) this.#utf16 = detectUtf16(raw);
    this.#first = false;
    this.#readUntil(raw, () => !this.#utf16);

    let line: Uint8Array = Uint8Array.from(raw);
    if (this.#utf16) line = encodeUtf8(new TextDecoder(this.#utf16).decode(line));
    else if (line[0] === 0xef && line[1] === 0xbb && line[2] === 0xbf) line = line.subarray(3);
    return line.at(-1) === LF ? line.subarray(0, -1) : line;
  }

  /** Reads on until `done`, a UTF-16 newline or the end. */
  #readUntil(raw: number[], done: () => boolean): void {
    const byte = new Uint8Array(1);
    const [first, second] = this.#utf16 === 'utf-16le' ? [LF, 0] : [0, LF];
    const atUtf16Newline = (): boolean =>
      Boolean(this.#utf16) && raw.length % 2 === 0 && raw.at(-2) === first && raw.at(-1) === second;
    while (!done() && !atUtf16Newline()) {
      if (raw.length > MAX_LINE)
        throw new CipherbayError('ERR_LIMIT', `a line of ${this.#name} is longer than ${MAX_LINE} bytes`);
      if (attempt(`read ${this.#name}`, () => whenReady(() => readSync(this.#fd, byte))) === 0) return;
      raw.push(byte[0]!);
    }
  }
}
