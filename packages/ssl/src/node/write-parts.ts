// Hands the parts of some records to a transport at the least cost.

import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { MAX_PLAINTEXT } from '../record/record.ts';

export type Done = (error?: Error | null) => void;

/** Shorter parts are cheaper to join than to write one by one. */
const MIN_UNCOPIED = 8192;

/** Holds the records of one 64 KiB write, which is what Node's own streams make. */
const ROOM_SIZE = 4 * MAX_PLAINTEXT + 1024;

/** The room that was last given back. Filling it is quicker than writing a dozen parts. */
let spare: Buffer | undefined;

function joinShortParts(parts: readonly Uint8Array[]): Uint8Array[] {
  const buffers = [];
  let start = 0;
  for (const [place, part] of parts.entries()) {
    if (part.length < MIN_UNCOPIED) continue;
    if (start < place) buffers.push(Buffer.concat(parts.slice(start, place)));
    buffers.push(part);
    start = place + 1;
  }
  if (start < parts.length) buffers.push(Buffer.concat(parts.slice(start)));
  return buffers;
}

function writeFromRoom(socket: Duplex, parts: readonly Uint8Array[], done: Done): void {
  const room = spare ?? Buffer.allocUnsafeSlow(ROOM_SIZE);
  spare = undefined;
  let length = 0;
  for (const part of parts) {
    room.set(part, length);
    length += part.length;
  }
  socket.write(room.subarray(0, length), (error) => {
    if (!error) spare = room;
    done(error);
  });
}

export function writeParts(transport: Duplex, parts: readonly Uint8Array[], done: Done): void {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (length < MIN_UNCOPIED) return void transport.write(Buffer.concat(parts, length), done);
  // Only a plain socket is sure to have let go of what it was given by the time that it calls back.
  const fitsRoom = length > ROOM_SIZE / 2 && length <= ROOM_SIZE && transport.constructor === Socket;
  if (fitsRoom) return writeFromRoom(transport, parts, done);
  const buffers = joinShortParts(parts);
  const last = buffers.pop()!;
  transport.cork();
  for (const buffer of buffers) transport.write(buffer);
  transport.write(last, done);
  transport.uncork();
}
