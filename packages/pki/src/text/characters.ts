// OpenSSL prints bytes, which need not be UTF-8. Here such a byte is the lone surrogate U+DC00 plus its value.

import type { Bytes } from '@cipherbay/core';
import { Tag } from '@cipherbay/core/asn1';
import { checkArgument } from '@cipherbay/core/internal';
import { decodeString, encodeString } from '@cipherbay/core/internal/encoding';
import { bigIntToBytes, concatBytes, encodeUtf8, toHex } from '@cipherbay/core/bytes';

const STRAY = 0xdc00;

/** Text that {@link encodeText} turns back into the same bytes. */
export function bytesAsText(bytes: Uint8Array): string {
  return (
    decodeString(Tag.UTF8_STRING, bytes) ??
    Array.from(bytes, (byte) => String.fromCharCode(byte < 0x80 ? byte : STRAY + byte)).join('')
  );
}

/** The bytes that OpenSSL would print: UTF-8, except where a field holds bytes that are not. */
export function encodeText(text: string): Bytes {
  checkArgument(text, 'text', 'string');
  const pieces = text.split(/([\udc80-\udcff])/u);
  if (pieces.length === 1) return encodeUtf8(text);
  return concatBytes(pieces.map((piece, i) => (i % 2 ? Uint8Array.of(piece.charCodeAt(0)) : encodeUtf8(piece))));
}

export const upperHex = (bytes: Uint8Array, separator = ''): string => toHex(bytes, separator).toUpperCase();

/** A field's bytes, with whatever could forge a line or drive a terminal escaped. */
export function fieldText(bytes: Uint8Array): string {
  const unsafe = /[\p{Cc}\u202a-\u202e\u2066-\u2069\udc80-\udc9f]/gu;
  return bytesAsText(bytes).replace(unsafe, (character) =>
    `\\x${upperHex(encodeText(character), ':')}`.replaceAll(':', '\\x'),
  );
}

/** Bytes as OpenSSL shows a string of any type: ASCII and line breaks, and a dot for each other byte. */
export function dotted(bytes: Uint8Array): string {
  const isShown = (byte: number): boolean => (byte >= 0x20 && byte <= 0x7e) || byte === 0x0a || byte === 0x0d;
  return Array.from(bytes, (byte) => (isShown(byte) ? String.fromCharCode(byte) : '.')).join('');
}

/** {@link fieldText} for a narrow string that was read as Latin-1. */
export function narrowText(text: string): string {
  return /^[ -~]*$/.test(text) ? text : fieldText(encodeString(Tag.T61_STRING, text));
}

export const magnitudeOf = (value: bigint): Uint8Array => bigIntToBytes(value < 0n ? -value : value);

/** An integer as `-serial` prints it: whole bytes in hex, after any sign. */
export function hexInteger(value: bigint | number): string {
  return (value < 0 ? '-' : '') + upperHex(magnitudeOf(BigInt(value)));
}

/** In decimal or, from 128 bits on, in hex. */
export function integerText(value: bigint | number): string {
  return value < 2n ** 127n && value > -(2n ** 127n) ? String(value) : hexInteger(value).replace(/^-?/, '$&0x');
}

/** Lines of `width` bytes, with a colon after each byte but the last. */
export function hexLines(bytes: Uint8Array, width: number): string[] {
  const lines = [];
  for (let at = 0; at < bytes.length; at += width) {
    lines.push(toHex(bytes.subarray(at, at + width), ':') + (at + width < bytes.length ? ':' : ''));
  }
  return lines;
}

/** Joins lines, each after `pad`, with no newline at the end. */
export function indented(pad: string, lines: readonly string[]): string {
  return lines.map((line) => pad + line).join('\n');
}

export const spaces = (count: number): string => ' '.repeat(count);
