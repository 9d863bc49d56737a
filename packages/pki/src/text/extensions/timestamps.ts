// Signed certificate timestamps, RFC 6962 section 3.3, which are in TLS's encoding.

import type { Asn1Element } from '@cipherbay/core/asn1';
import { bytesToBigInt } from '@cipherbay/core/bytes';
import { hexLines, indented, spaces, upperHex } from '../characters.ts';
import { dateText } from '../date.ts';
import type { Printer } from './printer.ts';

const ALGORITHMS: Partial<Record<string, string>> = { '0401': 'sha256WithRSAEncryption', '0403': 'ecdsa-with-SHA256' };
const END_OF_9999 = 253_402_300_800_000;

class Cursor {
  readonly #element: Asn1Element;
  rest: Uint8Array;

  constructor(element: Asn1Element, bytes: Uint8Array) {
    this.#element = element;
    this.rest = bytes;
  }

  take(length: number): Uint8Array {
    if (length > this.rest.length) throw this.#element.error('a timestamp is truncated');
    const taken = this.rest.subarray(0, length);
    this.rest = this.rest.subarray(length);
    return taken;
  }

  number(length: number): number {
    return Number(bytesToBigInt(this.take(length)));
  }

  vector(): Cursor {
    return new Cursor(this.#element, this.take(this.number(2)));
  }
}

function field(label: string, lines: readonly string[]): string[] {
  return lines.map((line, i) => (i === 0 ? `    ${label.padEnd(10)}: ` : spaces(16)) + line);
}

const block = (bytes: Uint8Array): string[] => hexLines(bytes, 16).map((line) => line.toUpperCase());

function timeText(milliseconds: number): string {
  if (milliseconds >= END_OF_9999) return 'Bad time value';
  const fraction = milliseconds % 1000;
  return dateText(new Date(milliseconds - fraction)).replace(/:\d\d(?= )/, `$&.${String(fraction).padStart(3, '0')}`);
}

function timestampLines(timestamp: Cursor): string[] {
  if (timestamp.rest[0] !== 0) return field('Version', ['unknown', ...block(timestamp.rest)]);
  const logId = timestamp.take(33).subarray(1);
  const time = timestamp.number(8);
  const extensions = timestamp.vector().rest;
  const algorithm = upperHex(timestamp.take(2));
  return [
    ...field('Version', ['v1 (0x0)']),
    ...field('Log ID', block(logId)),
    ...field('Timestamp', [timeText(time)]),
    ...field('Extensions', extensions.length > 0 ? block(extensions) : ['none']),
    ...field('Signature', [ALGORITHMS[algorithm] ?? algorithm, ...block(timestamp.vector().rest)]),
  ];
}

export const timestamps: Printer = (element, pad) => {
  const entries = [];
  for (const list = new Cursor(element, element.octets()).vector(); list.rest.length > 0;) {
    entries.push(['Signed Certificate Timestamp:', ...timestampLines(list.vector())]);
  }
  return indented(pad, entries.flat());
};
