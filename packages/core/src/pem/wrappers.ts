// The encodings that a PEM or DER file gains on its way through a header, a secret store or an API.

import { decodeUtf8 } from '../bytes/text.ts';
import { decodeBody, type PemBlock } from './pem.ts';

const [PERCENT, PLUS, COMMA, SPACE] = [0x25, 0x2b, 0x2c, 0x20];

export function bareBase64(text: Uint8Array): Omit<PemBlock, 'label'> | undefined {
  try {
    return decodeBody(text);
  } catch {
    return undefined;
  }
}

const hexDigit = (byte = 0): number => Number.parseInt(String.fromCharCode(byte), 16);

/**
 * Undoes URL-encoding, in which nginx, Envoy and AWS pass on a client's certificate. AWS leaves the plus signs of
 * base64 as they are, so one is a space only where the BEGIN line shows that a form was encoded.
 */
export function urlDecoded(text: Uint8Array): Uint8Array | undefined {
  if (!text.includes(PERCENT)) return undefined;
  const isForm = decodeUtf8(text.subarray(0, 4096)).includes('BEGIN+');
  const plain = new Uint8Array(text.length);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    const byte = text[i]!;
    const escaped = byte === PERCENT ? 16 * hexDigit(text[i + 1]) + hexDigit(text[i + 2]) : Number.NaN;
    if (escaped >= 0) i += 2;
    plain[length++] = escaped >= 0 ? escaped : isForm && byte === PLUS ? SPACE : byte;
  }
  return length < text.length ? plain.subarray(0, length) : undefined;
}

/** The DER in a list of base64 with commas between, in which Traefik passes on a chain. */
export function commaSeparated(text: Uint8Array): Uint8Array[] {
  const items = [];
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = text.indexOf(COMMA, start);
    if (end < 0) end = text.length;
    const der = bareBase64(text.subarray(start, end))?.der;
    if (der?.[0] !== 0x30 || !(der[1]! > 0x80)) return [];
    items.push(der);
  }
  return items;
}
