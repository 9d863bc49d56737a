// Frees ciphertext that has been written or decrypted. Left to the collector, it is two thirds of a transfer's garbage,
// and in a small heap that garbage sets off one full collection after another.

import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { MessageChannel, type MessagePort } from 'node:worker_threads';

const MIN_LENGTH = 8192;
/** A call costs much more than each buffer in it. */
const BATCH = 16;

const spent = new Set<ArrayBuffer>();
let closedPort: MessagePort | undefined;

/** Whether nobody else sees the chunks that pass. Any other stream may keep them, or give them to its own reader. */
export function isPrivateSocket(transport: Duplex): boolean {
  return (
    Object.getPrototypeOf(transport) === Socket.prototype &&
    !Object.hasOwn(transport, 'write') &&
    transport.listenerCount('data') === 1
  );
}

/** The array may be empty from now on. One that is short, or shares its memory, is left alone. */
export function free(bytes: Uint8Array): void {
  if (bytes.length < MIN_LENGTH) return;
  const { buffer } = bytes;
  if (!(buffer instanceof ArrayBuffer) || buffer.byteLength !== bytes.length || spent.add(buffer).size < BATCH) return;
  if (!closedPort) (closedPort = new MessageChannel().port1).close();
  try {
    // What is transferred to a closed port is dropped at once. Node 20 has no other way to free a buffer.
    closedPort.postMessage(undefined, [...spent]);
  } catch {
    // An engine's memory may not be transferable. The collector will have it.
  }
  spent.clear();
}
