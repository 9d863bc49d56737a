import { CipherbayError } from '../errors.ts';

/** Arcs are printed in decimal, which is quadratic; the longest OIDs in use are a tenth of this. */
const MAX_LENGTH = 1024;
const LARGEST_EXACT = 2 ** 46;

function decodeLargeArcs(content: Uint8Array): string {
  const arcs = [];
  let arc = 0n;
  for (const byte of content) {
    arc = (arc << 7n) | BigInt(byte & 0x7f);
    if (byte & 0x80) continue;
    if (arcs.length > 0) arcs.push(arc);
    else arcs.push(...(arc < 80n ? [arc / 40n, arc % 40n] : [2n, arc - 80n]));
    arc = 0n;
  }
  return arcs.join('.');
}

/** The dotted form of an OID's content octets (X.690 section 8.19), or nothing if they are not valid. */
export function decodeOid(bytes: Uint8Array, start = 0, end = bytes.length): string | undefined {
  if (start === end || end - start > MAX_LENGTH || bytes[end - 1]! & 0x80) return undefined;
  let text = '';
  let arc = 0;
  let large = false;
  for (let i = start; i < end; i++) {
    const byte = bytes[i]!;
    if (arc === 0 && byte === 0x80) return undefined;
    if (arc >= LARGEST_EXACT) large = true;
    arc = arc * 128 + (byte & 0x7f);
    if (byte & 0x80) continue;
    if (text) text += `.${arc}`;
    else text = arc < 80 ? `${Math.floor(arc / 40)}.${arc % 40}` : `2.${arc - 80}`;
    arc = 0;
  }
  return large ? decodeLargeArcs(bytes.subarray(start, end)) : text;
}

/** Whether the text is an OID in dotted form. */
export function isOid(text: string): boolean {
  return text.length <= MAX_LENGTH && /^(?:[01]\.0*[1-3]?\d|2\.\d+)(?:\.\d+)*$/.test(text);
}

/** The content octets of a dotted OID. */
export function encodeOid(oid: string): Uint8Array {
  if (!isOid(oid)) throw new CipherbayError('ERR_INVALID_ARGUMENT', `"${oid}" is not a valid object identifier`);
  const [root, ...arcs] = oid.split('.').map(BigInt);
  arcs[0]! += 40n * root!;
  const octets = [];
  for (let arc of arcs.reverse()) {
    octets.push(Number(arc & 0x7fn));
    while ((arc >>= 7n) > 0n) octets.push(Number(arc & 0x7fn) | 0x80);
  }
  return Uint8Array.from(octets.reverse());
}
