import type { Readable } from 'node:stream';

/** The `onread` option of `net.Socket`. */
export interface OnRead {
  readonly buffer: Uint8Array | (() => Uint8Array);
  /** Returns `false` to pause the socket. */
  callback(length: number, buffer: Uint8Array): boolean | void;
}

/** Gives data to an `onread` callback in place of `data` events. */
export class BufferReader {
  readonly #socket: Readable;
  readonly #onread: OnRead;
  readonly #chunks: (Uint8Array | null)[] = [];
  #buffer: Uint8Array;

  constructor(socket: Readable, onread: OnRead) {
    this.#socket = socket;
    this.#onread = onread;
    this.#buffer = this.#nextBuffer();
    socket.on('resume', () => this.#deliver() && socket._read(0));
  }

  /** Like a stream's: `null` is the end, and `false` asks for no more until the socket's `_read`. */
  push(chunk: Uint8Array | null): boolean {
    this.#chunks.push(chunk);
    return this.#deliver();
  }

  #nextBuffer(): Uint8Array {
    const { buffer } = this.#onread;
    return typeof buffer === 'function' ? buffer() : buffer;
  }

  #deliver(): boolean {
    const socket = this.#socket;
    while (this.#chunks.length > 0 && !socket.isPaused() && !socket.destroyed) {
      const chunk = this.#chunks.shift();
      if (!chunk) {
        socket.push(null);
        socket.read(0);
        break;
      }
      const buffer = this.#buffer;
      const length = Math.min(chunk.length, buffer.length);
      if (length === 0) socket.destroy(Object.assign(new Error('the onread buffer is empty'), { code: 'ENOBUFS' }));
      if (length < chunk.length) this.#chunks.unshift(chunk.subarray(length));
      buffer.set(chunk.subarray(0, length));
      if (this.#onread.callback.call(socket, length, buffer) === false) socket.pause();
      this.#buffer = this.#nextBuffer();
    }
    return this.#chunks.length === 0;
  }
}
