// Lays an application's writes out for records: short ones share a record, and long ones are not copied.

import { MAX_PLAINTEXT } from '../../record/record.ts';

export interface Write {
  readonly chunk: Uint8Array | string;
  readonly encoding: BufferEncoding;
}

const bytesOf = ({ chunk, encoding }: Write): Uint8Array =>
  typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk;

/** So many bytes or characters fit one record in any encoding. */
const SHORT = MAX_PLAINTEXT / 4;

/** Text is encoded where it will lie. */
function joined(writes: readonly Write[]): Uint8Array[] {
  let room = 0;
  for (const { chunk, encoding } of writes)
    room += typeof chunk === 'string' ? Buffer.byteLength(chunk, encoding) : chunk.length;
  const piece = Buffer.allocUnsafe(room);
  let length = 0;
  for (const { chunk, encoding } of writes) {
    if (typeof chunk !== 'string') piece.set(chunk, length);
    length += typeof chunk === 'string' ? piece.write(chunk, length, encoding) : chunk.length;
  }
  // Hex and base64 can hold less than their length promises.
  return length === 0 ? [] : [length === room ? piece : piece.subarray(0, length)];
}

/** Every piece but the last fills whole records, so a response's head travels with the start of its body. */
export function packWrites(writes: readonly Write[]): Uint8Array[] {
  if (writes.length === 1) return [bytesOf(writes[0]!)];
  let total = 0;
  for (const { chunk } of writes) total += chunk.length;
  if (total <= SHORT) return joined(writes);
  const pieces: Uint8Array[] = [];
  let short: Uint8Array[] = [];
  let room = MAX_PLAINTEXT;
  for (const write of writes) {
    let bytes = bytesOf(write);
    if (short.length > 0 && bytes.length >= room) {
      pieces.push(Buffer.concat([...short, bytes.subarray(0, room)]));
      [bytes, short, room] = [bytes.subarray(room), [], MAX_PLAINTEXT];
    }
    const whole = bytes.length - (bytes.length % MAX_PLAINTEXT);
    if (whole > 0) {
      pieces.push(bytes.subarray(0, whole));
      bytes = bytes.subarray(whole);
    }
    if (bytes.length > 0) short.push(bytes);
    room -= bytes.length;
  }
  if (short.length > 0) pieces.push(short.length === 1 ? short[0]! : Buffer.concat(short));
  return pieces;
}
