// Hands the parts of some records to a transport, in one system call where it is a socket.

import type { Duplex } from 'node:stream';

export type Done = (error?: Error | null) => void;

/** Shorter parts are cheaper to join than to write one by one. */
const MIN_UNCOPIED = 8192;

function joinShortParts(parts: readonly Uint8Array[]): Uint8Array[] {
  const buffers = [];
  let start = 0;
  for (let place = 0; place < parts.length; place++) {
    if (parts[place]!.length < MIN_UNCOPIED) continue;
    if (start < place) buffers.push(Buffer.concat(parts.slice(start, place)));
    buffers.push(parts[place]!);
    start = place + 1;
  }
  if (start < parts.length) buffers.push(Buffer.concat(parts.slice(start)));
  return buffers;
}

export function writeParts(transport: Duplex, parts: readonly Uint8Array[], done: Done): void {
  if (parts.length === 1) return void transport.write(parts[0], done);
  const buffers = joinShortParts(parts);
  const last = buffers.pop()!;
  if (buffers.length === 0) return void transport.write(last, done);
  transport.cork();
  for (const buffer of buffers) transport.write(buffer);
  transport.write(last, done);
  transport.uncork();
}
